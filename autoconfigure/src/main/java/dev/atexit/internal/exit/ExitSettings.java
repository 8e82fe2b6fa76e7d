package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

import dev.atexit.internal.abort.AbortSettings;
import dev.atexit.internal.work.Limit;
import dev.atexit.internal.work.WaitSettings;
import org.jspecify.annotations.Nullable;

/**
 * The settings of an exit, and the limit that follows from them.
 *
 * @param setDeadline {@code atexit.deadline}, if it is set; zero for no halt
 * @param periods the {@code await-termination-period} properties that are set
 * @param delayFollowsTraffic whether the drain is delayed until requests stop arriving,
 * rather than for a fixed time
 * @param signalCode the exit code of a clean exit on a signal, in place of the usual one
 */
public record ExitSettings(@Nullable Duration setDeadline, Map<String, Duration> periods, Duration drainDelay,
		boolean delayFollowsTraffic, @Nullable Integer signalCode, JvmHookOrder jvmHooks, WaitSettings work,
		AbortSettings abort, @Nullable Supervisor supervisor) {

	/** The time from the default deadline to the halt. systemd kills after 90 s. */
	private static final Duration DEADLINE_TO_HALT = Duration.ofSeconds(60);

	/** What an unset deadline leaves beyond the waits that the user has configured. */
	private static final Duration DEADLINE_MARGIN = Duration.ofSeconds(10);

	/** When the waits for work end, unless the user or the platform says otherwise. */
	static final Duration LIMIT = Duration.ofSeconds(20);

	/** The last part of the deadline, in which hooks run whatever Spring does. */
	static final Duration HOOK_RESERVE = Duration.ofSeconds(5);

	/**
	 * The deadline if {@code atexit.deadline} is not set. Kubernetes kills after 30 s.
	 */
	static final Duration DEADLINE = Duration.ofSeconds(25);

	public static final ExitSettings DEFAULTS = new ExitSettings(null, Map.of(), Duration.ZERO, false, null,
			JvmHookOrder.BEFORE_DESTROY, WaitSettings.DEFAULTS, AbortSettings.DEFAULTS, null);

	/** Tells whether the user has set a deadline above zero. */
	boolean hasDeadline() {
		return this.setDeadline != null && !this.setDeadline.isZero();
	}

	/** Returns when the hooks must have run; zero for never. */
	public Duration deadline() {
		if (this.setDeadline != null) {
			return this.setDeadline;
		}
		Duration waits = this.periods.values()
			.stream()
			.reduce(this.drainDelay.plus(Objects.requireNonNullElse(this.work.phaseTimeout(), Duration.ZERO)),
					Duration::plus);
		return longer(DEADLINE, waits.plus(DEADLINE_MARGIN));
	}

	/** Returns the last part of the deadline, in which hooks run whatever Spring does. */
	public Duration reserve() {
		return Collections.min(List.of(HOOK_RESERVE, deadline().dividedBy(3)));
	}

	/** Returns when the process is halted; zero for never. */
	public Duration haltAfter() {
		return (this.setDeadline != null) ? this.setDeadline : deadline().plus(DEADLINE_TO_HALT);
	}

	/** Returns Spring's timeout for one phase of an exit. A deadline stands in for it. */
	public Duration springsTimeout() {
		return Objects.requireNonNullElse(this.work.phaseTimeout(),
				hasDeadline() ? deadline() : WaitSettings.SPRINGS_TIMEOUT);
	}

	/** Returns the one setting that makes that timeout longer. */
	public String springsSetting() {
		return (this.work.phaseTimeout() != null || Duration.ZERO.equals(this.setDeadline)) ? WaitSettings.PHASE_TIMEOUT
				: WaitSettings.DEADLINE;
	}

	/**
	 * Returns the limit of the waits for work, unless a platform shortens it.
	 * @param isFollowed whether a default hook or worker follows those waits
	 */
	Limit limit(long start, boolean isFollowed) {
		if (hasDeadline()) {
			return Limit.after(start, deadline().minus(reserve()), WaitSettings.DEADLINE);
		}
		if (this.setDeadline != null) {
			return Limit.after(start, this.drainDelay.plus(springsTimeout()), springsSetting());
		}
		Map.Entry<String, Duration> longest = setTimes(isFollowed).max(Map.Entry.comparingByValue())
			.orElse(Map.entry(WaitSettings.DEADLINE, Duration.ZERO));
		Duration afterTheDelay = this.drainDelay.plus(longer(longest.getValue(), HOOK_RESERVE));
		return Limit.after(start, longer(LIMIT, afterTheDelay),
				(longest.getValue().compareTo(LIMIT) >= 0) ? longest.getKey() : springsSetting());
	}

	/**
	 * Returns the limit on a platform that kills sooner than Kubernetes does. It is null
	 * if the user has set a time, since that outranks what is detected.
	 */
	public @Nullable Duration platformsLimit(boolean isFollowed) {
		if (this.supervisor == null || this.supervisor.killsAfter().compareTo(WaitSettings.SPRINGS_TIMEOUT) >= 0
				|| this.setDeadline != null || setTimes(isFollowed).findAny().isPresent()) {
			return null;
		}
		Duration limit = Duration.ofSeconds(this.supervisor.killsAfter().toSeconds() * 2 / 3);
		return (this.drainDelay.isZero() || this.drainDelay.compareTo(limit) < 0) ? limit : null;
	}

	/** Without a hook or a worker, an executor has its period as it is destroyed. */
	private Stream<Map.Entry<String, Duration>> setTimes(boolean isFollowed) {
		return Stream.concat(
				Stream.ofNullable(this.work.phaseTimeout())
					.map((timeout) -> Map.entry(WaitSettings.PHASE_TIMEOUT, timeout)),
				isFollowed ? this.periods.entrySet().stream() : Stream.empty());
	}

	private static Duration longer(Duration one, Duration other) {
		return Collections.max(List.of(one, other));
	}

}
