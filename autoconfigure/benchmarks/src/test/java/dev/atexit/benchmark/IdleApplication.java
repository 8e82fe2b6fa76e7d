package dev.atexit.benchmark;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** A web application with Actuator, and one trivial route. */
@EnableAutoConfiguration
@RestController
public class IdleApplication {

	public static void main(String[] args) {
		System.out.println("port "
				+ SpringApplication.run(IdleApplication.class, args).getEnvironment().getProperty("local.server.port"));
	}

	@GetMapping("/ping")
	String ping() {
		return "pong";
	}

}
