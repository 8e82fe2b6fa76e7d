package dev.atexit.internal.web;

import dev.atexit.internal.exit.WorkItem;
import dev.atexit.internal.jvm.JdkInternals;
import reactor.core.publisher.Mono;

import org.springframework.core.Ordered;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;

/** Follows the requests of a WebFlux application. */
public record ReactiveRequestFilter(Requests requests) implements WebFilter, Ordered {

	@Override
	public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
		Exchange request = new Exchange(exchange);
		Mono<Void> reply = chain.filter(exchange);
		this.requests.began(request);
		return reply.doFinally((signal) -> this.requests.ended(request));
	}

	@Override
	public int getOrder() {
		return HIGHEST_PRECEDENCE;
	}

	private static final class Exchange extends Request {

		/** The value of WebFlux's {@code BEST_MATCHING_PATTERN_ATTRIBUTE}. */
		private static final String ROUTE = "org.springframework.web.reactive.HandlerMapping.bestMatchingPattern";

		private final ServerWebExchange exchange;

		private final Thread eventLoop = Thread.currentThread();

		Exchange(ServerWebExchange exchange) {
			this.exchange = exchange;
		}

		@Override
		String method() {
			return this.exchange.getRequest().getMethod().name();
		}

		@Override
		String route() {
			return this.exchange.getAttributes().getOrDefault(ROUTE, this.exchange.getRequest().getPath()).toString();
		}

		/**
		 * An event loop says nothing of one request, unless it will never serve another.
		 */
		@Override
		WorkItem describe() {
			this.thread = JdkInternals.isInSystemExit(this.eventLoop) ? this.eventLoop : null;
			return super.describe();
		}

	}

}
