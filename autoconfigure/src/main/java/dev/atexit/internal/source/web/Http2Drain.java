package dev.atexit.internal.source.web;

import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import dev.atexit.internal.context.SpringInternals;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.LossRecorder;
import org.jspecify.annotations.Nullable;

import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.Lifecycle;
import org.springframework.util.ClassUtils;

/**
 * HTTP/2 during the server's graceful shutdown. Tomcat and Netty begin that with GOAWAY,
 * at which some clients lose their open requests, so those are reported. Jetty sends none
 * and goes on taking requests, so this class makes it send GOAWAY once that is safe.
 */
final class Http2Drain {

	private static final boolean JETTY = ClassUtils.isPresent("org.eclipse.jetty.server.Server",
			Http2Drain.class.getClassLoader());

	private static final Pattern JDK_CLIENT = Pattern.compile("Java-http-client/(\\d{1,3})(?:\\.\\d+\\.(\\d{1,3}))?");

	private final ConfigurableApplicationContext context;

	private final LossRecorder losses;

	/** The requests that their clients had given up before the drain. */
	private final Set<Request> abandoned = ConcurrentHashMap.newKeySet();

	private final AtomicBoolean goneAway = new AtomicBoolean();

	private volatile @Nullable Lifecycle server;

	private volatile long start = Nanos.NEVER;

	Http2Drain(ConfigurableApplicationContext context, LossRecorder losses) {
		this.context = context;
		this.losses = losses;
	}

	void begins(Set<Request> open) {
		this.server = SpringInternals.webServer(this.context.getBeanFactory());
		Request.forEach(open, (request) -> {
			if (request.isHttp2() && request.isBrokenOff()) {
				this.abandoned.add(request);
			}
		});
		this.start = Nanos.now();
	}

	/**
	 * Makes Jetty send GOAWAY once all open HTTP/2 requests began after the drain did,
	 * and none comes from a client that is known to fail at a GOAWAY. So no request is
	 * put at risk that was in flight when the drain began.
	 */
	void sendGoAwayIfSafe(Set<Request> open) {
		if (!JETTY || this.start == Nanos.NEVER || this.goneAway.get()) {
			return;
		}
		AtomicBoolean traffic = new AtomicBoolean();
		AtomicBoolean risk = new AtomicBoolean();
		Request.forEach(open, (request) -> {
			if (request.isHttp2()) {
				traffic.set(true);
				if (request.start < this.start || failsAtGoAway(Objects.requireNonNullElse(request.userAgent(), ""))) {
					risk.set(true);
				}
			}
		});
		if (traffic.get() && !risk.get() && !this.goneAway.getAndSet(true)) {
			Threads.startDaemon("atexit-http2", () -> JettyConnections.goAway(this.context));
		}
	}

	/**
	 * Tells whether this is the JDK's client with the fault JDK-8335181, which fails
	 * every open request at a GOAWAY. It was mended in 24, 21.0.8 and 17.0.17.
	 */
	static boolean failsAtGoAway(String userAgent) {
		Matcher version = JDK_CLIENT.matcher(userAgent);
		if (!version.lookingAt()) {
			return false;
		}
		int feature = Integer.parseInt(version.group(1));
		int update = Integer.parseInt(Objects.requireNonNullElse(version.group(2), "0"));
		return feature < 24 && !(feature == 21 && update >= 8) && !(feature == 17 && update >= 17);
	}

	/**
	 * Reports a reply that was lost. A client that has left for reasons of its own looks
	 * the same, so the exit code does not change.
	 */
	void ended(Request ended) {
		if (this.start == Nanos.NEVER || serverHasStopped()) {
			return;
		}
		Request.forEach(Set.of(ended), (request) -> {
			if (request.isHttp2() && request.isBrokenOff() && !this.abandoned.contains(request)
					&& !request.isEndless()) {
				this.losses.replyWasLost(request.describe(), "whose HTTP/2 stream was closed before its reply");
			}
		});
	}

	/** The requests that the server's stop breaks off have been reported before it. */
	private boolean serverHasStopped() {
		Lifecycle bean = this.server;
		return bean == null || !bean.isRunning();
	}

}
