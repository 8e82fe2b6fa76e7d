package dev.atexit.internal.exit;

import java.time.Duration;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.work.ShutdownPolicy;
import dev.atexit.internal.work.TrackedSource;
import dev.atexit.internal.work.WaitSettings;
import dev.atexit.internal.work.WorkKind;
import org.jspecify.annotations.Nullable;

/** How long an exit that began now would wait for each source of work. */
public final class ExitPreview {

	private final ExitSettings settings;

	/** They count from zero. */
	private final ExitTimes times;

	private final boolean hookIsPending;

	private final boolean hooksFollow;

	ExitPreview(ExitSettings settings, ExitTimes times, boolean hookIsPending, boolean hooksFollow) {
		this.settings = settings;
		this.times = times;
		this.hookIsPending = hookIsPending;
		this.hooksFollow = hooksFollow;
	}

	public Duration limit() {
		return Duration.ofNanos(this.times.limit().time());
	}

	/** Returns null if there is no limit. */
	public @Nullable Duration waitFor(TrackedSource source) {
		long end = endFor(source, source.policy(), this.settings.work());
		return (end != Nanos.NEVER) ? Duration.ofNanos(end) : null;
	}

	private long endFor(TrackedSource source, ShutdownPolicy policy, WaitSettings work) {
		long endOfSprings = this.times.endOfSpringsWaits(this.hookIsPending).time();
		if (policy.drainedBySpring()) {
			return Math.min(Nanos.plus(0, this.settings.springsTimeout()), endOfSprings);
		}
		if (!work.awaits(policy)) {
			return 0;
		}
		long end = work.timeoutOf(policy, 0).or(this.times.limit()).time();
		if (source.kind == WorkKind.BACKGROUND) {
			return Math.min(end, Nanos.plus(0, work.backgroundWait()));
		}
		if (!policy.waitsByItself() || this.hooksFollow) {
			return end;
		}
		long ownEnd = policy.period().isZero() ? Nanos.NEVER : Nanos.plus(end, policy.period());
		return Math.min(ownEnd, Math.min(this.times.endOfStep(0, 0, this.hookIsPending), this.times.halt()));
	}

}
