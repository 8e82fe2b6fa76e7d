package com.example;

import java.util.concurrent.CountDownLatch;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.boot.CommandLineRunner;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;

/** The property {@code job} says how its runner ends. */
@SpringBootApplication(proxyBeanMethods = false)
public class JobApplication {

	public static void main(String[] args) {
		SpringApplication.run(JobApplication.class, args);
	}

	@Bean
	CommandLineRunner job(Environment environment) {
		return (args) -> {
			System.out.println("It runs for " + environment.getProperty("stage") + " with "
					+ environment.getProperty("shelf") + " and " + environment.getProperty("aisle"));
			switch (environment.getProperty("job", "ends")) {
				case "throws" -> throw new IllegalStateException("it broke");
				case "waits" -> waitForEver();
				default -> System.out.println("Done");
			}
		};
	}

	private static void waitForEver() throws InterruptedException {
		System.out.println("Waiting");
		new CountDownLatch(1).await();
	}

	@Bean
	DisposableBean store(Environment environment) {
		return () -> {
			if (environment.matchesProfiles("signalled")) {
				closeAfterTheJvmHooks();
			}
		};
	}

	private static void closeAfterTheJvmHooks() {
		System.out.println("Closed");
	}

}
