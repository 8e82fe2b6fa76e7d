package dev.atexit.internal.support;

import java.time.Duration;

/**
 * Every fixed time of the starter, with its reason. Each wait ends as soon as what it
 * waits for has happened, so a healthy exit does not wait the full time of any of them.
 * <p>
 * Beside known work, tasks, hooks and a set delay, an exit can add to Boot's time, in
 * this order:
 * <ul>
 * <li>before the drain: a {@link #SHORT_WAIT} for the end of a start,
 * {@link #MAX_DRAIN_DELAY} on Kubernetes, and {@link #CLEANUP_WAIT} for the shutdown
 * endpoint's reply;</li>
 * <li>in the drain: {@link #CLEANUP_WAIT} for the end of a reply;</li>
 * <li>after it: {@link #BACKGROUND_WAIT} for background work, {@link #CLEANUP_WAIT} for
 * interrupted tasks, and {@link #LAST_JOB_WAIT} each for a runner and for other JVM
 * hooks;</li>
 * <li>as the beans are destroyed: a {@link #SHORT_WAIT} for each executor with tasks
 * left;</li>
 * <li>at the end: a {@link #SHORT_WAIT} for {@code main}, {@link #THREAD_END_WAIT}, and
 * {@link #OUTPUT_TIMEOUT} each for blocked report files, their correction and a blocked
 * log.</li>
 * </ul>
 * That is under 21 s with one executor, and 16 s outside Kubernetes. The
 * {@link #PROCESS_END_WAIT} adds nothing, since Boot alone waits for those threads for
 * ever.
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

	/** On Kubernetes, the pause in the requests after which no more are expected. */
	public static final Duration QUIET_PERIOD = Duration.ofSeconds(1);

	/** For code that has a last short job to do, and that nothing else waits for. */
	public static final Duration LAST_JOB_WAIT = Duration.ofSeconds(2);

	/** At the start, for the journal, which has to be read and trimmed. */
	public static final Duration JOURNAL_TIMEOUT = Duration.ofSeconds(3);

	/** How long after the signal the pause in the requests is waited for. */
	public static final Duration MAX_DRAIN_DELAY = Duration.ofSeconds(5);

	/** The default of {@code atexit.background-wait}. */
	public static final Duration BACKGROUND_WAIT = Duration.ofSeconds(5);

	/** That default on a platform that kills within 10 s. */
	public static final Duration SHORT_BACKGROUND_WAIT = Duration.ofSeconds(1);

	/**
	 * For what may be waiting for the end of the process, which Boot alone does not hold
	 * back: busy threads after the close, and work that only a JVM hook ends.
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

	/** The start lasts this long past readiness, since that is when loops are begun. */
	public static final Duration END_OF_START = Duration.ofSeconds(1);

	/** A task from the start that is older than this is more likely a loop than a job. */
	public static final Duration AGE_OF_A_LOOP = Duration.ofMinutes(1);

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
