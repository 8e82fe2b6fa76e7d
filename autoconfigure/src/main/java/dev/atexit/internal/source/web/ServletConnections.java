package dev.atexit.internal.source.web;

import java.io.IOException;

import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.ServletRequest;
import org.jspecify.annotations.Nullable;

import org.springframework.web.util.DisconnectedClientHelper;

/**
 * What a servlet container's own request tells, under Spring MVC or WebFlux. It is loaded
 * only where the Servlet API is present.
 */
final class ServletConnections {

	/** The value of Spring MVC's {@code DispatcherServlet.EXCEPTION_ATTRIBUTE}. */
	private static final String HANDLED_EXCEPTION = "org.springframework.web.servlet.DispatcherServlet.EXCEPTION";

	private ServletConnections() {
	}

	static @Nullable String protocol(@Nullable Object serversRequest) {
		return (serversRequest instanceof ServletRequest request) ? request.getProtocol() : null;
	}

	/**
	 * Tomcat leaves an exception on a request as its HTTP/2 stream is reset. On Jetty,
	 * only the failure to write the reply shows that.
	 */
	static boolean isBrokenOff(@Nullable Object serversRequest) {
		return serversRequest instanceof ServletRequest request
				&& (request.getAttribute(RequestDispatcher.ERROR_EXCEPTION) instanceof IOException
						|| (request.getAttribute(HANDLED_EXCEPTION) instanceof Throwable failure
								&& DisconnectedClientHelper.isClientDisconnectedException(failure)));
	}

}
