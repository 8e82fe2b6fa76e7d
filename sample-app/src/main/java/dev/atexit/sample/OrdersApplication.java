package dev.atexit.sample;

import java.util.OptionalInt;

import dev.atexit.AbortHandler;
import dev.atexit.ExitCodes;

import org.springframework.boot.ExitCodeGenerator;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.scheduling.annotation.EnableScheduling;

/** Starts the service. Nothing here calls {@code System.exit}: the starter does. */
@SpringBootApplication
@EnableScheduling
public class OrdersApplication {

	public static void main(String[] args) {
		SpringApplication.run(OrdersApplication.class, args);
	}

	/** Generators are asked after the hooks, so what is unwritten now is lost. */
	@Bean
	ExitCodeGenerator lostOrders(OrderBuffer orders) {
		return () -> (orders.unwritten() > 0) ? ExitCodes.IO_ERROR : ExitCodes.SUCCESS;
	}

	/** An abort runs no hook, so say what that costs. */
	@Bean
	AbortHandler reportLoss(OrderBuffer orders) {
		return (abort) -> {
			System.err.println(orders.unwritten() + " accepted orders were not written");
			return (orders.unwritten() > 0) ? OptionalInt.of(ExitCodes.IO_ERROR) : OptionalInt.empty();
		};
	}

}
