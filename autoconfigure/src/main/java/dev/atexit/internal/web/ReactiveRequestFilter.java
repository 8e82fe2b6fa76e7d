package dev.atexit.internal.web;

import java.util.Objects;

import dev.atexit.internal.jvm.JdkInternals;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import org.springframework.core.Ordered;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpHeaders;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;
import org.springframework.util.ClassUtils;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;

/** Follows WebFlux requests, and ends their connections in an exit. */
public final class ReactiveRequestFilter implements WebFilter, Ordered {

	private static final boolean NETTY = ClassUtils.isPresent("reactor.netty.http.server.HttpServerRequest",
			ReactiveRequestFilter.class.getClassLoader());

	private final Requests requests;

	public ReactiveRequestFilter(Requests requests) {
		this.requests = requests;
	}

	@Override
	public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
		if (this.requests.isExiting() && NETTY && NettyConnections.endsConnection(exchange.getRequest())) {
			exchange.getResponse().getHeaders().set(HttpHeaders.CONNECTION, "close");
		}
		Exchange request = new Exchange(exchange);
		Mono<Void> reply = chain.filter(this.requests.endsStreams() ? request.withEndableStream() : exchange);
		this.requests.began(request);
		HttpHeaders headers = exchange.getRequest().getHeaders();
		if (this.requests.followsTraffic()) {
			this.requests.count(request, exchange.getRequest().getPath().value(),
					headers.getFirst(HttpHeaders.USER_AGENT));
		}
		if (NETTY && "websocket".equalsIgnoreCase(headers.getFirst(HttpHeaders.UPGRADE))) {
			reply = reply.doOnSuccess(
					(done) -> NettyConnections.followWebSocket(exchange.getRequest(), request.route(), this.requests));
		}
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

		private Sinks.@Nullable Empty<Void> end;

		Exchange(ServerWebExchange exchange) {
			this.exchange = exchange;
		}

		ServerWebExchange withEndableStream() {
			Sinks.Empty<Void> signal = Sinks.empty();
			this.end = signal;
			return this.exchange.mutate().response(new ServerHttpResponseDecorator(this.exchange.getResponse()) {

				@Override
				public Mono<Void> writeAndFlushWith(Publisher<? extends Publisher<? extends DataBuffer>> events) {
					return super.writeAndFlushWith(
							(stream() != null) ? Flux.from(events).takeUntilOther(signal.asMono()) : events);
				}

			}).build();
		}

		@Override
		@Nullable String stream() {
			return eventStream(this.exchange.getResponse().getHeaders().getFirst(HttpHeaders.CONTENT_TYPE));
		}

		@Override
		void endStream() {
			Objects.requireNonNull(this.end).emitEmpty(Sinks.EmitFailureHandler.FAIL_FAST);
		}

		@Override
		String method() {
			return this.exchange.getRequest().getMethod().name();
		}

		@Override
		String route() {
			return this.exchange.getAttributes().getOrDefault(ROUTE, this.exchange.getRequest().getPath()).toString();
		}

		/** An event loop serves many, so it is named only if it is in System.exit. */
		@Override
		@Nullable Thread thread() {
			return JdkInternals.isInSystemExit(this.eventLoop) ? this.eventLoop : null;
		}

	}

}
