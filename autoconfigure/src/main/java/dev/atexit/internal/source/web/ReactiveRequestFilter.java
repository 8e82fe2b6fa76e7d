package dev.atexit.internal.source.web;

import java.util.Objects;

import dev.atexit.internal.support.JdkInternals;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import org.springframework.core.Ordered;
import org.springframework.http.HttpHeaders;
import org.springframework.http.server.reactive.AbstractServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.util.ClassUtils;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import org.springframework.web.util.DisconnectedClientHelper;

/** Follows WebFlux requests, and ends their connections in an exit. */
public final class ReactiveRequestFilter implements WebFilter, Ordered {

	private static final boolean NETTY = ClassUtils.isPresent("reactor.netty.http.server.HttpServerRequest",
			ReactiveRequestFilter.class.getClassLoader());

	private static final boolean SERVLET = ClassUtils.isPresent("jakarta.servlet.ServletRequest",
			ReactiveRequestFilter.class.getClassLoader());

	private final Requests requests;

	public ReactiveRequestFilter(Requests requests) {
		this.requests = requests;
	}

	@Override
	public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
		Exchange request = new Exchange(exchange);
		HttpHeaders headers = exchange.getRequest().getHeaders();
		if (this.requests.isExiting()
				&& Requests.endsConnection(request.protocol(), headers.getFirst(HttpHeaders.UPGRADE))) {
			exchange.getResponse().getHeaders().set(HttpHeaders.CONNECTION, "close");
		}
		Mono<Void> reply = chain.filter(exchange).takeUntilOther(request.end.asMono());
		this.requests.began(request);
		if (this.requests.followsTraffic()) {
			this.requests.count(request, exchange.getRequest().getPath().pathWithinApplication().value());
		}
		if (NETTY && "websocket".equalsIgnoreCase(headers.getFirst(HttpHeaders.UPGRADE))) {
			reply = reply.doOnSuccess((done) -> NettyConnections.followWebSocket(request.serversRequest(),
					request.route(), this.requests));
		}
		return (request.isHttp2() ? request.noteLoss(reply) : reply)
			.doFinally((signal) -> this.requests.ended(request));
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

		/** Ends the reply. The exchange is not decorated, so it keeps its types. */
		private final Sinks.Empty<Void> end = Sinks.empty();

		private volatile boolean lost;

		Exchange(ServerWebExchange exchange) {
			this.exchange = exchange;
		}

		@Nullable Object serversRequest() {
			ServerHttpRequest request = this.exchange.getRequest();
			return (request instanceof AbstractServerHttpRequest || request instanceof ServerHttpRequestDecorator)
					? ServerHttpRequestDecorator.getNativeRequest(request) : null;
		}

		@Override
		String protocol() {
			String protocol = NETTY ? NettyConnections.protocol(serversRequest()) : null;
			if (protocol == null && SERVLET) {
				protocol = ServletConnections.protocol(serversRequest());
			}
			return Objects.requireNonNullElse(protocol, "");
		}

		@Override
		@Nullable String userAgent() {
			return this.exchange.getRequest().getHeaders().getFirst(HttpHeaders.USER_AGENT);
		}

		/**
		 * Notes whether the reply was lost. This is checked as the handler ends, since an
		 * HTTP/2 stream is also closed after a complete reply.
		 */
		Mono<Void> noteLoss(Mono<Void> reply) {
			return reply.doOnSuccess((done) -> this.lost = isBrokenOff())
				.doOnError(
						(ex) -> this.lost = isBrokenOff() || DisconnectedClientHelper.isClientDisconnectedException(ex))
				.doOnCancel(() -> this.lost = !mayBeWhole());
		}

		/** A client may leave as soon as it has a reply of the announced length. */
		private boolean mayBeWhole() {
			ServerHttpResponse response = this.exchange.getResponse();
			return response.isCommitted() && response.getHeaders().getContentLength() >= 0;
		}

		@Override
		boolean isBrokenOff() {
			return this.lost || (SERVLET && ServletConnections.isBrokenOff(serversRequest())) || (NETTY
					&& NettyConnections.isClosed(serversRequest()) && !this.exchange.getResponse().isCommitted());
		}

		@Override
		@Nullable String stream() {
			return eventStream(this.exchange.getResponse().getHeaders().getFirst(HttpHeaders.CONTENT_TYPE));
		}

		@Override
		void endStream() {
			this.end.emitEmpty(Sinks.EmitFailureHandler.FAIL_FAST);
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
		 * Returns the event loop's thread only if it is in {@code System.exit}, since
		 * otherwise it is serving many other requests too.
		 */
		@Override
		@Nullable Thread thread() {
			return JdkInternals.isInSystemExit(this.eventLoop) ? this.eventLoop : null;
		}

	}

}
