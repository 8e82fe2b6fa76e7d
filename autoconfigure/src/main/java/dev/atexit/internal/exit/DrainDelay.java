package dev.atexit.internal.exit;

import java.time.Duration;

import dev.atexit.ExitCause;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;

/**
 * The time for which a web application goes on serving before the drain. Kubernetes sends
 * SIGTERM while it still routes traffic to a pod, so on Kubernetes, unless a delay is
 * set, the delay lasts until requests stop arriving.
 */
public final class DrainDelay {

	/** The pause in the requests after which no more are expected. */
	private static final Duration QUIET_PERIOD = Duration.ofSeconds(1);

	/** How long after the signal the pause in the requests is waited for. */
	private static final Duration MAX_DRAIN_DELAY = Duration.ofSeconds(5);

	/**
	 * An application that has had no request for this long gets no automatic delay, since
	 * no traffic has to be routed away from it.
	 */
	private static final Duration RECENT_TRAFFIC = Duration.ofMinutes(1);

	private final ExitSettings settings;

	private volatile long lastRequest = Long.MIN_VALUE;

	private volatile long end = Nanos.NEVER;

	DrainDelay(ExitSettings settings) {
		this.settings = settings;
	}

	/**
	 * Tells whether the delay depends on the traffic, so that {@link #requestCame} has to
	 * be called for each request.
	 */
	public boolean followsTraffic() {
		return this.settings.delayFollowsTraffic();
	}

	public void requestCame(long when) {
		this.lastRequest = when;
	}

	boolean appliesTo(Trigger trigger) {
		return followsTraffic()
				? trigger.cause() == ExitCause.SIGNAL && this.lastRequest > Nanos.now() - RECENT_TRAFFIC.toNanos()
				: trigger.endsProcess() && !this.settings.drainDelay().isZero();
	}

	void await(ExitTimes times) {
		long last = Math.min(times.reserveStart(Nanos.now()),
				followsTraffic() ? Nanos.plus(times.start(), MAX_DRAIN_DELAY) : Nanos.in(this.settings.drainDelay()));
		for (this.end = endOfTraffic(times, last); Nanos.now() < this.end; this.end = endOfTraffic(times, last)) {
			Threads.sleep(this.end);
		}
		this.end = Nanos.NEVER;
	}

	private long endOfTraffic(ExitTimes times, long last) {
		return followsTraffic() ? Math.min(last, Nanos.plus(Math.max(times.start(), this.lastRequest), QUIET_PERIOD))
				: last;
	}

	/** Returns when the delay that is under way ends, as far as is known. */
	long end() {
		return this.end;
	}

}
