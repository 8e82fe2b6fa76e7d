package dev.atexit.internal.source.web;

import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.ssl.SslConnection;
import org.eclipse.jetty.server.AbstractConnector;
import org.eclipse.jetty.server.ConnectionMetaData;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.util.component.Graceful;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.BeanWrapper;
import org.springframework.beans.BeanWrapperImpl;
import org.springframework.context.ApplicationContext;

/** Ends Jetty's HTTP/2 connections. It is loaded only where Jetty is present. */
final class JettyConnections {

	/**
	 * The property path to Jetty's server. The getters are called by name, since Boot's
	 * classes that declare them are in different packages in Boot 3 and Boot 4.
	 */
	private static final String SERVER = "webServer.server";

	private JettyConnections() {
	}

	/**
	 * Sends GOAWAY on each HTTP/2 connection, whose open streams go on. Boot shuts down
	 * the connectors alone, while the parts that hold those connections are inside them.
	 */
	@SuppressWarnings("FutureReturnValueIgnored")
	static void goAway(ApplicationContext context) {
		BeanWrapper getters = new BeanWrapperImpl(context);
		if (getters.isReadableProperty(SERVER) && getters.getPropertyValue(SERVER) instanceof Server server) {
			for (Connector connector : server.getConnectors()) {
				liftIdleTimeouts(connector);
				connector.getContainedBeans(Graceful.class).forEach(Graceful::shutdown);
			}
		}
	}

	/**
	 * A connector that shuts down gives its connections an idle timeout of one second. An
	 * HTTP/2 connection ignores that while it serves a request, but after a GOAWAY it
	 * would fail all its streams.
	 */
	private static void liftIdleTimeouts(Connector connector) {
		if (connector instanceof AbstractConnector timed) {
			// Boot may have yet to shut it down.
			timed.setShutdownIdleTimeout(0);
		}
		for (EndPoint endPoint : connector.getConnectedEndPoints()) {
			if (isHttp2(endPoint.getConnection())) {
				endPoint.setIdleTimeout(0);
			}
		}
	}

	private static boolean isHttp2(@Nullable Connection connection) {
		return (connection instanceof SslConnection tls) ? isHttp2(tls.getSslEndPoint().getConnection())
				: connection instanceof ConnectionMetaData http && http.getHttpVersion() == HttpVersion.HTTP_2;
	}

}
