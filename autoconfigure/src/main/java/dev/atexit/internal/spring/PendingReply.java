package dev.atexit.internal.spring;

import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

import dev.atexit.internal.exit.Threads;
import dev.atexit.internal.hooks.Nanos;

/**
 * The reply to a request for the exit. No API common to servlets, WebFlux and JMX says
 * when a reply is out, but in each the serving thread has by then left the server's code.
 */
final class PendingReply {

	private static final Duration PATIENCE = Duration.ofSeconds(1);

	private static final List<String> SERVER_CODE = List.of("org.springframework.", "org.apache.coyote.",
			"org.eclipse.jetty.server.", "io.undertow.", "reactor.core.publisher.", "com.sun.jmx.",
			"sun.rmi.transport.Transport");

	private final Thread thread;

	private final long until = Nanos.in(PATIENCE);

	PendingReply(Thread thread) {
		this.thread = thread;
	}

	void await() {
		Threads.await(() -> Stream.of(this.thread.getStackTrace())
			.noneMatch((frame) -> SERVER_CODE.stream().anyMatch(frame.getClassName()::startsWith)), this.until);
	}

}
