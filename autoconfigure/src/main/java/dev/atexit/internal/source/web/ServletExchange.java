package dev.atexit.internal.source.web;

import java.io.IOException;
import java.util.Objects;

import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;

import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.core.ResolvableType;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.context.request.NativeWebRequest;
import org.springframework.web.context.request.async.DeferredResult;
import org.springframework.web.context.request.async.DeferredResultProcessingInterceptor;
import org.springframework.web.context.request.async.StandardServletAsyncWebRequest;
import org.springframework.web.context.request.async.WebAsyncUtils;
import org.springframework.web.method.HandlerMethod;

/** A servlet request, from its first filter to its completion. */
final class ServletExchange extends Request implements AsyncListener, DeferredResultProcessingInterceptor {

	/** The prefix of two attributes of Spring MVC's {@code HandlerMapping}. */
	private static final String BEST_MATCHING = "org.springframework.web.servlet.HandlerMapping.bestMatching";

	private final Requests requests;

	private final HttpServletRequest request;

	private final HttpServletResponse response;

	/** What Spring MVC puts behind an emitter or a reactive return value. */
	private volatile @Nullable DeferredResult<?> result;

	private volatile @Nullable Thread thread;

	private volatile boolean failed;

	ServletExchange(Requests requests, HttpServletRequest request, HttpServletResponse response) {
		this.requests = requests;
		this.request = request;
		this.response = response;
	}

	void begin() {
		WebAsyncUtils.getAsyncManager(this.request).registerDeferredResultInterceptor(ServletExchange.class, this);
		this.thread = Thread.currentThread();
		this.requests.began(this);
		if (this.requests.followsTraffic()) {
			this.requests.count(this,
					this.request.getServletPath() + Objects.requireNonNullElse(this.request.getPathInfo(), ""));
		}
	}

	@Override
	@Nullable Thread thread() {
		return this.thread;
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
	public <T> void preProcess(NativeWebRequest request, DeferredResult<T> result) {
		this.result = result;
	}

	/** An emitter that has sent nothing yet has not set the reply's type. */
	@Override
	@Nullable String stream() {
		if (this.thread != null) {
			return null;
		}
		String type = this.response.getContentType();
		return isSockJs() ? "the SockJS stream"
				: eventStream((type != null) ? type : this.request.getHeader(HttpHeaders.ACCEPT));
	}

	/** SockJS stands in for a WebSocket, and opens its stream with a POST. */
	@Override
	boolean isEndless() {
		return super.isEndless() || (stream() != null && isSockJs());
	}

	private boolean isSockJs() {
		Object handler = this.request.getAttribute(BEST_MATCHING + "Handler");
		return handler != null && handler.getClass()
			.getName()
			.equals("org.springframework.web.socket.sockjs.support.SockJsHttpRequestHandler");
	}

	@Override
	void endStream() {
		if (isSockJs()) {
			// Its client connects anew when a reply ends.
			this.request.getAsyncContext().complete();
			return;
		}
		DeferredResult<?> stream = this.result;
		if (stream == null) {
			return; // The application writes to the reply by itself.
		}
		if (this.response.getContentType() == null) {
			this.response.setContentType(MediaType.TEXT_EVENT_STREAM_VALUE);
		}
		// Spring MVC cancels its subscription to a Flux only on a timeout.
		if (isReactive() && WebAsyncUtils.getAsyncManager(this.request)
			.getAsyncWebRequest() instanceof StandardServletAsyncWebRequest async) {
			try {
				async.onTimeout(new AsyncEvent(this.request.getAsyncContext()));
			}
			catch (IOException ex) {
				stream.setErrorResult(ex);
			}
		}
		stream.setResult(null);
	}

	private boolean isReactive() {
		if (!(this.request.getAttribute(BEST_MATCHING + "Handler") instanceof HandlerMethod handler)) {
			return false;
		}
		ResolvableType type = ResolvableType.forMethodParameter(handler.getReturnType());
		Class<?> body = (ResponseEntity.class.isAssignableFrom(type.toClass()) ? type.getGeneric() : type).toClass();
		return ReactiveAdapterRegistry.getSharedInstance().getAdapter(body) != null;
	}

	@Override
	String method() {
		return this.request.getMethod();
	}

	@Override
	String route() {
		return Objects
			.requireNonNullElse(this.request.getAttribute(BEST_MATCHING + "Pattern"), this.request.getRequestURI())
			.toString();
	}

	@Override
	String protocol() {
		return this.request.getProtocol();
	}

	@Override
	@Nullable String userAgent() {
		return this.request.getHeader(HttpHeaders.USER_AGENT);
	}

	@Override
	boolean isBrokenOff() {
		return this.failed || ServletConnections.isBrokenOff(this.request);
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
		this.failed = event.getThrowable() instanceof IOException;
		this.requests.ended(this);
	}

}
