package dev.atexit.internal.web;

import java.io.IOException;
import java.util.Objects;

import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;

import org.springframework.core.Ordered;

/** Follows the requests of a servlet application. */
public record ServletRequestFilter(Requests requests) implements Filter, Ordered {

	@Override
	public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
			throws IOException, ServletException {
		if (!(request instanceof HttpServletRequest http)) {
			chain.doFilter(request, response);
			return;
		}
		Exchange exchange = new Exchange(this.requests, http);
		this.requests.began(exchange);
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

	private static final class Exchange extends Request implements AsyncListener {

		/** The value of Spring MVC's {@code BEST_MATCHING_PATTERN_ATTRIBUTE}. */
		private static final String ROUTE = "org.springframework.web.servlet.HandlerMapping.bestMatchingPattern";

		private final Requests requests;

		private final HttpServletRequest request;

		Exchange(Requests requests, HttpServletRequest request) {
			this.requests = requests;
			this.request = request;

			this.thread = Thread.currentThread();
		}

		void leaveThread() {
			try {
				if (this.request.isAsyncStarted()) {
					this.thread = null;
					this.request.getAsyncContext().addListener(this);
					return;
				}
			}
			catch (IllegalStateException ex) {
				// Another thread has completed it meanwhile.
			}
			this.requests.ended(this);
		}

		@Override
		String method() {
			return this.request.getMethod();
		}

		@Override
		String route() {
			return Objects.requireNonNullElse(this.request.getAttribute(ROUTE), this.request.getRequestURI())
				.toString();
		}

		@Override
		public void onComplete(AsyncEvent event) {
			this.requests.ended(this);
		}

		@Override
		public void onStartAsync(AsyncEvent event) {
			event.getAsyncContext().addListener(this);
		}

		@Override
		public void onTimeout(AsyncEvent event) {
			// The completion follows.
		}

		@Override
		public void onError(AsyncEvent event) {
			this.requests.ended(this);
		}

	}

}
