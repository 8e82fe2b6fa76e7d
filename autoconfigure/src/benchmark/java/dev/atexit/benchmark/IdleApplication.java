package dev.atexit.benchmark;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;

/** A web application with Actuator that does nothing. */
@EnableAutoConfiguration
public class IdleApplication {

	public static void main(String[] args) {
		System.out.println("port "
				+ SpringApplication.run(IdleApplication.class, args).getEnvironment().getProperty("local.server.port"));
	}

}
