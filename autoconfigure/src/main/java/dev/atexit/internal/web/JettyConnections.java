package dev.atexit.internal.web;

import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.util.component.Graceful;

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
				connector.getContainedBeans(Graceful.class).forEach(Graceful::shutdown);
			}
		}
	}

}
