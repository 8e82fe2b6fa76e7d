package dev.atexit.internal.source.web;

import org.jspecify.annotations.Nullable;
import reactor.netty.Connection;
import reactor.netty.http.server.HttpServerRequest;
import reactor.netty.http.websocket.WebsocketOutbound;

/**
 * What only Reactor Netty's own request tells. It is loaded only where that is present.
 */
final class NettyConnections {

	/** The close code "going away". */
	private static final int GOING_AWAY = 1001;

	private NettyConnections() {
	}

	private static @Nullable HttpServerRequest nettys(@Nullable Object serversRequest) {
		return (serversRequest instanceof HttpServerRequest netty) ? netty : null;
	}

	static @Nullable String protocol(@Nullable Object serversRequest) {
		HttpServerRequest netty = nettys(serversRequest);
		return (netty != null) ? netty.protocol() : null;
	}

	/** Tells whether a request's connection, or its HTTP/2 stream, is closed. */
	static boolean isClosed(@Nullable Object serversRequest) {
		return serversRequest instanceof Connection connection && !connection.channel().isActive();
	}

	/**
	 * Follows the WebSocket that a request has become, which the server's drain awaits.
	 */
	static void followWebSocket(@Nullable Object serversRequest, String route, Requests requests) {
		HttpServerRequest netty = nettys(serversRequest);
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

		@Override
		String protocol() {
			return "";
		}

		@Override
		@Nullable String userAgent() {
			return null;
		}

		@Override
		boolean isBrokenOff() {
			return false;
		}

	}

}
