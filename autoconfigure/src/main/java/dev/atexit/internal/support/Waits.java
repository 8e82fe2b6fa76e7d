package dev.atexit.internal.support;

import java.time.Duration;

/**
 * Every fixed time of the starter, with its reason. Each wait ends as soon as what it
 * waits for has happened, so a healthy exit does not wait the full time of any of them.
 */
public final class Waits {

	/** For a thread that has just been handed a task to wake up. */
	public static final Duration THREAD_WAKE_UP = Duration.ofMillis(2);

	/** How often an exit polls for a change that nothing notifies it of. */
	public static final Duration POLL_INTERVAL = Duration.ofMillis(10);

	/** How late, at most, the end of the last non-daemon thread is noticed. */
	public static final Duration SLOW_POLL_INTERVAL = Duration.ofMillis(100);

	/**
	 * For threads that the close has told to end. A loop on a non-daemon thread costs
	 * this in every exit, so it is very short.
	 */
	public static final Duration THREAD_END_WAIT = Duration.ofMillis(150);

	/**
	 * From readiness to the dummy exit that loads the exit's code. A job that ends sooner
	 * gains nothing.
	 */
	public static final Duration WARM_UP_DELAY = Duration.ofMillis(300);

	/** For something that is about to happen, even when no time is left. */
	public static final Duration SHORT_WAIT = Duration.ofMillis(250);

	/** For a last line before a halt, and for the last item of a named loop. */
	public static final Duration LAST_WORD_WAIT = Duration.ofMillis(500);

	/**
	 * For code that has been told to end, or has ended and is handing over its result.
	 */
	public static final Duration CLEANUP_WAIT = Duration.ofSeconds(1);

	/** For a file or a log, which may be on a full pipe or a dead mount. */
	public static final Duration OUTPUT_TIMEOUT = Duration.ofSeconds(1);

	/**
	 * The pause in the requests, or in a pool's new tasks, after which no more are
	 * expected.
	 */
	public static final Duration QUIET_PERIOD = Duration.ofSeconds(1);

	/** For code that has a last short job to do, and that nothing else waits for. */
	public static final Duration LAST_JOB_WAIT = Duration.ofSeconds(2);

	/** At the start, for the journal, which has to be read and trimmed. */
	public static final Duration JOURNAL_TIMEOUT = Duration.ofSeconds(3);

	/** How long after the signal the pause in the requests is waited for. */
	public static final Duration MAX_DRAIN_DELAY = Duration.ofSeconds(5);

	/** The default of {@code atexit.background-wait}. */
	public static final Duration BACKGROUND_WAIT = Duration.ofSeconds(5);

	/** When the waits for work end, unless the user or the platform says otherwise. */
	public static final Duration LIMIT = Duration.ofSeconds(20);

	/** Boot's default for the lifecycle timeout, and Kubernetes' for its grace period. */
	public static final Duration SPRINGS_TIMEOUT = Duration.ofSeconds(30);

	/**
	 * The least time for busy non-daemon threads, and the most for the endpoint's reply.
	 */
	public static final Duration PROCESS_END_WAIT = Duration.ofSeconds(5);

	/** The last part of the deadline, in which hooks run whatever Spring does. */
	public static final Duration HOOK_RESERVE = Duration.ofSeconds(5);

	/**
	 * The deadline if {@code atexit.deadline} is not set. Kubernetes kills after 30 s.
	 */
	public static final Duration DEADLINE = Duration.ofSeconds(25);

	/** The time from the default deadline to the halt. systemd kills after 90 s. */
	public static final Duration DEADLINE_TO_HALT = Duration.ofSeconds(60);

	/**
	 * The longest time that one snapshot may spend reading stacks while the application
	 * runs.
	 */
	public static final Duration READING_TIME = Duration.ofSeconds(1);

	/**
	 * An application that has had no request for this long gets no automatic delay, since
	 * no traffic has to be routed away from it.
	 */
	public static final Duration RECENT_TRAFFIC = Duration.ofMinutes(1);

	/** Anything that takes less time than this is not worth listing in the timeline. */
	public static final Duration NOTICEABLE = Duration.ofMillis(100);

	/** How often a long exit logs what it is waiting for. */
	public static final Duration PROGRESS_INTERVAL = Duration.ofSeconds(3);

	/**
	 * Two SIGINTs within this time count as one Ctrl-C, since a wrapper such as {@code
	 * npm run} forwards the terminal's Ctrl-C a second time.
	 */
	public static final Duration SAME_CTRL_C = Duration.ofSeconds(1);

	/** What an unset deadline leaves beyond the waits that the user has configured. */
	public static final Duration DEADLINE_MARGIN = Duration.ofSeconds(10);

	private Waits() {
	}

}
