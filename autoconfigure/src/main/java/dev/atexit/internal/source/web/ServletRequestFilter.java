package dev.atexit.internal.source.web;

import java.io.IOException;

import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;

import org.springframework.core.Ordered;
import org.springframework.http.HttpHeaders;

/** Follows servlet requests, and ends their connections in an exit. */
public final class ServletRequestFilter implements Filter, Ordered {

	private final Requests requests;

	public ServletRequestFilter(Requests requests) {
		this.requests = requests;
	}

	@Override
	public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
			throws IOException, ServletException {
		if (!(request instanceof HttpServletRequest http && response instanceof HttpServletResponse reply)) {
			chain.doFilter(request, response);
			return;
		}
		if (this.requests.isExiting()
				&& Requests.endsConnection(http.getProtocol(), http.getHeader(HttpHeaders.UPGRADE))) {
			reply.setHeader(HttpHeaders.CONNECTION, "close");
		}
		ServletExchange exchange = new ServletExchange(this.requests, http, reply);
		exchange.begin();
		try {
			chain.doFilter(request, response);
		}
		finally {
			exchange.leaveThread();
		}
	}

	@Override
	public int getOrder() {
		return HIGHEST_PRECEDENCE;
	}

}
