package dev.atexit.internal.web;

import org.jspecify.annotations.Nullable;
import reactor.netty.Connection;
import reactor.netty.http.server.HttpServerRequest;
import reactor.netty.http.websocket.WebsocketOutbound;

import org.springframework.http.HttpHeaders;
import org.springframework.http.server.reactive.AbstractServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;

/**
 * What only Reactor Netty's own request tells. It is loaded only where that is present.
 */
final class NettyConnections {

	/** The close code "going away". */
	private static final int GOING_AWAY = 1001;

	private NettyConnections() {
	}

	private static @Nullable HttpServerRequest nettys(ServerHttpRequest request) {
		Object own = (request instanceof AbstractServerHttpRequest || request instanceof ServerHttpRequestDecorator)
				? ServerHttpRequestDecorator.getNativeRequest(request) : null;
		return (own instanceof HttpServerRequest netty) ? netty : null;
	}

	static boolean endsConnection(ServerHttpRequest request) {
		HttpServerRequest netty = nettys(request);
		return netty != null
				&& Requests.endsConnection(netty.protocol(), request.getHeaders().getFirst(HttpHeaders.UPGRADE));
	}

	/**
	 * Follows the WebSocket that a request has become, which the server's drain awaits.
	 */
	static void followWebSocket(ServerHttpRequest request, String route, Requests requests) {
		HttpServerRequest netty = nettys(request);
		if (netty != null) {
			netty.withConnection((before) -> {
				Connection connection = Connection.from(before.channel());
				if (connection instanceof WebsocketOutbound outbound) {
					Request socket = new WebSocket(outbound, route);
					requests.began(socket);
					connection.channel().closeFuture().addListener((closed) -> requests.ended(socket));
				}
			});
		}
	}

	private static final class WebSocket extends Request {

		private final WebsocketOutbound outbound;

		private final String route;

		WebSocket(WebsocketOutbound outbound, String route) {
			this.outbound = outbound;
			this.route = route;
		}

		@Override
		String stream() {
			return "the WebSocket";
		}

		@Override
		void endStream() {
			this.outbound.sendClose(GOING_AWAY, "the server is ending").onErrorComplete().subscribe();
		}

		@Override
		String method() {
			return "GET";
		}

		@Override
		String route() {
			return this.route;
		}

	}

}
