package dev.atexit.internal.support;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * The one place that polls. It is for changes that nothing signals, such as those of a
 * pool's counters or of another thread's stack.
 */
public final class Polling {

	/** How late, at most, the end of the last non-daemon thread is noticed. */
	private static final Duration SLOW_POLL_INTERVAL = Duration.ofMillis(100);

	/** For a thread that has just been handed a task to wake up. */
	public static final Duration THREAD_WAKE_UP = Duration.ofMillis(2);

	/** How often an exit polls for a change that nothing notifies it of. */
	public static final Duration POLL_INTERVAL = Duration.ofMillis(10);

	/** The pause after a costly look is this many times its length. */
	private static final int PAUSE_FACTOR = 20;

	private Polling() {
	}

	/** Polls until the condition holds. Returns false on a timeout. */
	public static boolean until(BooleanSupplier condition, long until) {
		return look(condition::getAsBoolean, Boolean::booleanValue, until);
	}

	/**
	 * Looks until the wait is over or the time is up, and returns the last look, so that
	 * the caller acts on what has ended the wait. A pause is no shorter than the look.
	 */
	public static <T> T look(Supplier<T> look, Predicate<T> isOver, long until) {
		return look(look, isOver, until, THREAD_WAKE_UP, Threads::sleep);
	}

	/**
	 * Does the same for a wait that a signal usually ends, and so looks less often.
	 * @param signal waits for that signal until the given time at most
	 */
	public static <T> T look(Supplier<T> look, Predicate<T> isOver, long until, LongConsumer signal) {
		return look(look, isOver, until, POLL_INTERVAL, signal);
	}

	private static <T> T look(Supplier<T> look, Predicate<T> isOver, long until, Duration interval,
			LongConsumer pause) {
		while (true) {
			long before = Nanos.now();
			T seen = look.get();
			if (isOver.test(seen) || before >= until) {
				return seen;
			}
			long now = Nanos.now();
			pause.accept(Math.min(until, now + Math.max(now - before, interval.toNanos())));
		}
	}

	/**
	 * Waits until nothing more is found, and returns what is left at the limit. It takes
	 * two empty looks in a row, since one can miss work that is being handed from one
	 * thread to another.
	 */
	public static <T> List<T> untilNone(Supplier<List<T>> look, long until) {
		return look(() -> {
			List<T> found = look.get();
			if (!found.isEmpty()) {
				return found;
			}
			letThreadsWakeUp();
			return look.get();
		}, List::isEmpty, until);
	}

	/** Lets a thread that has just been handed a task get to it. */
	public static void letThreadsWakeUp() {
		Threads.sleep(Nanos.in(THREAD_WAKE_UP));
	}

	/**
	 * Returns when to repeat a costly look that began at the given time. The slower it
	 * was, the longer the pause, so that looking hardly slows the work down.
	 */
	public static long nextLook(long began) {
		long now = Nanos.now();
		long pause = Math.min((now - began) * PAUSE_FACTOR, Waits.SHORT_WAIT.toNanos());
		return now + Math.max(pause, POLL_INTERVAL.toNanos());
	}

	/**
	 * Polls while the application runs. The longer that has lasted, the less a late
	 * notice matters, so the pauses grow.
	 */
	public static void whileRunning(BooleanSupplier isOver) throws InterruptedException {
		long since = Nanos.now();
		while (!isOver.getAsBoolean()) {
			Machine.current()
				.park(Math.min(THREAD_WAKE_UP.toNanos() + (Nanos.now() - since) / 200, SLOW_POLL_INTERVAL.toNanos()),
						() -> false, TimeUnit.NANOSECONDS::sleep);
		}
	}

}
