package dev.atexit.process.web;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

import reactor.core.publisher.Flux;

import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

/** Long replies, for Spring MVC and WebFlux alike. */
@RestController
class Streams {

	static final AtomicInteger COMPLETED = new AtomicInteger();

	@GetMapping(path = "/flux/{topic}", produces = MediaType.TEXT_EVENT_STREAM_VALUE)
	Flux<String> flux() {
		return Flux.just("first").concatWith(Flux.never()).doFinally((signal) -> COMPLETED.incrementAndGet());
	}

	/** Ends only after the streams have. */
	/** A reply that is sent as a stream, as that of an MCP tool call is. */
	@PostMapping(path = "/call/{millis}", produces = MediaType.TEXT_EVENT_STREAM_VALUE)
	Flux<String> call(@PathVariable int millis) {
		return Flux.concat(Flux.just("working"), Flux.just("result").delayElements(Duration.ofMillis(millis)));
	}

	@GetMapping(path = "/download", produces = MediaType.APPLICATION_NDJSON_VALUE)
	Flux<Integer> download() {
		return Flux.just(1)
			.concatWith(Flux.interval(Duration.ofMillis(50))
				.filter((tick) -> COMPLETED.get() > 0)
				.take(1)
				.map((tick) -> 2));
	}

}
