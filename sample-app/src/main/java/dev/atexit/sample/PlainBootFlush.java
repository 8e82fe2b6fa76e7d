package dev.atexit.sample;

import jakarta.annotation.PreDestroy;

import org.springframework.context.annotation.Profile;
import org.springframework.stereotype.Component;

/** The flush as Boot alone would do it. Only the rolling-restart comparison uses it. */
@Component
@Profile("plain-boot")
record PlainBootFlush(OrderBuffer orders) {

	@PreDestroy
	void flush() {
		this.orders.flush();
	}

}
