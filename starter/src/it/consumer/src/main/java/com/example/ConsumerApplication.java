package com.example;

import dev.atexit.ApplicationExit;
import dev.atexit.AtExit;
import dev.atexit.ExitHook;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;

/** Prints each step of its end. The property {@code start} makes its start go wrong. */
@SpringBootApplication
public class ConsumerApplication {

	public static void main(String[] args) {
		SpringApplication.run(ConsumerApplication.class, args);
	}

	@Bean
	ExitHook store() {
		return (exit) -> System.out.println("> store " + exit.cause());
	}

	@Bean
	Service service(ExitHook store) {
		return new Service();
	}

	@Bean
	InitializingBean last(Service service, ApplicationExit exit, Environment environment) {
		return () -> {
			switch (environment.getProperty("start", "well")) {
				case "fail" -> throw new IllegalStateException("it broke");
				case "exit" -> exit.exit(3, "enough");
				case "system-exit" -> System.exit(4);
				default -> System.out.println("Boot " + SpringBootVersion.getVersion());
			}
		};
	}

	static class Service implements DisposableBean {

		@AtExit
		void flush() {
			System.out.println("> flush");
		}

		@Override
		public void destroy() {
			System.out.println("> destroyed");
		}

	}

}
