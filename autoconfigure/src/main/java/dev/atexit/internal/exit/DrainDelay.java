package dev.atexit.internal.exit;

import dev.atexit.ExitCause;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;

/**
 * The time for which a web application goes on serving before the drain. Kubernetes sends
 * SIGTERM while it still routes traffic to a pod, so on Kubernetes, unless a delay is
 * set, the delay lasts until requests stop arriving.
 */
public final class DrainDelay {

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
				? trigger.cause() == ExitCause.SIGNAL && this.lastRequest > Nanos.now() - Waits.RECENT_TRAFFIC.toNanos()
				: trigger.endsProcess() && !this.settings.drainDelay().isZero();
	}

	void await(ExitTimes times) {
		long last = Math.min(times.reserveStart(Nanos.now()), followsTraffic()
				? Nanos.plus(times.start(), Waits.MAX_DRAIN_DELAY) : Nanos.in(this.settings.drainDelay()));
		for (this.end = endOfTraffic(times, last); Nanos.now() < this.end; this.end = endOfTraffic(times, last)) {
			Threads.sleep(this.end);
		}
		this.end = Nanos.NEVER;
	}

	private long endOfTraffic(ExitTimes times, long last) {
		return followsTraffic()
				? Math.min(last, Nanos.plus(Math.max(times.start(), this.lastRequest), Waits.QUIET_PERIOD)) : last;
	}

	/** Returns when the delay that is under way ends, as far as is known. */
	long end() {
		return this.end;
	}

}
