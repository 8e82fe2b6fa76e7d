package dev.atexit.internal.work;

import java.util.Arrays;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.AbstractOwnableSynchronizer;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

import dev.atexit.internal.support.Machine;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import org.jspecify.annotations.Nullable;

/**
 * The stacks that one {@link WorkSnapshot} has read. On Java 17 each reading stops all
 * threads, for longer the more frames it reads, so this reads as little as it can.
 */
final class Stacks {

	/** Past these few, one reading of all threads is cheaper than one for each. */
	private static final int SINGLE_READINGS = 8;

	/**
	 * With more threads than this, reading all stacks is expensive, and most of the
	 * stacks are alike.
	 */
	private static final int CROWD = 500;

	private static final int SINGLE_READINGS_IN_A_CROWD = 64;

	/**
	 * While the application runs, each reading is followed by a pause of this many times
	 * its length.
	 */
	private static final int PAUSE_FACTOR = 3;

	private final Function<List<StackTraceElement>, ThreadActivity> reader;

	/** Null during an exit, which may stop all threads for as long as it needs. */
	private final @Nullable BooleanSupplier mayGoOn;

	private final Map<Thread, ThreadActivity> activities = new HashMap<>();

	/**
	 * The activity of parked threads, by the object that they are parked on, so that one
	 * stack answers for all of them. It covers idle pool threads and, if there are very
	 * many threads, those that wait for input.
	 */
	private final IdentityHashMap<Object, ThreadActivity> byBlocker = new IdentityHashMap<>();

	/** The frames that an exit has read. While the application runs, none are kept. */
	private final Map<Thread, StackTraceElement[]> frames = new HashMap<>();

	private boolean hasReadAll;

	private int readings;

	private Stacks(Function<List<StackTraceElement>, ThreadActivity> reader, @Nullable BooleanSupplier mayGoOn) {
		this.reader = reader;
		this.mayGoOn = mayGoOn;
	}

	static Stacks forExit(Function<List<StackTraceElement>, ThreadActivity> reader) {
		return new Stacks(reader, null);
	}

	/**
	 * Returns stacks that are read one at a time, with pauses, for as long as the
	 * condition holds. The threads that are left are {@link ThreadActivity#UNKNOWN}.
	 */
	static Stacks whileRunning(Function<List<StackTraceElement>, ThreadActivity> reader, BooleanSupplier mayGoOn) {
		return new Stacks(reader, mayGoOn);
	}

	ThreadActivity activityOf(Thread thread) {
		return this.activities.computeIfAbsent(thread, this::read);
	}

	@SuppressWarnings("ReferenceEquality")
	private ThreadActivity read(Thread thread) {
		Object blocker = LockSupport.getBlocker(thread);
		ThreadActivity alike = this.byBlocker.get(blocker);
		if (alike != null) {
			return alike;
		}
		if (this.mayGoOn != null && !this.mayGoOn.getAsBoolean()) {
			return ThreadActivity.UNKNOWN;
		}
		readAllIfCheaper();
		boolean isFresh = !this.frames.containsKey(thread);
		ThreadActivity activity = this.reader.apply(framesOf(thread));
		// Any thread may wait for a queue's lock, but only its takers wait for its items.
		if (isFresh && blocker != null && blocker == LockSupport.getBlocker(thread)
				&& !(blocker instanceof AbstractOwnableSynchronizer) && (activity.state() == ThreadActivity.State.IDLE
						|| (activity.state() == ThreadActivity.State.AWAITS_INPUT && this.readings > CROWD))) {
			this.byBlocker.put(blocker, activity);
		}
		return activity;
	}

	void readAllIfCheaper() {
		this.readings++;
		if (this.mayGoOn == null && !this.hasReadAll && (this.readings > SINGLE_READINGS_IN_A_CROWD
				|| (this.readings == SINGLE_READINGS + 1 && Threads.all().size() < CROWD))) {
			this.hasReadAll = true;
			Machine.current().stacks().forEach(this.frames::putIfAbsent);
		}
	}

	List<StackTraceElement> framesOf(Thread thread) {
		if (this.mayGoOn != null) {
			return this.mayGoOn.getAsBoolean() ? readAndPause(thread) : List.of();
		}
		return Arrays.asList(this.frames.computeIfAbsent(thread, Thread::getStackTrace));
	}

	private static List<StackTraceElement> readAndPause(Thread thread) {
		long before = Nanos.now();
		StackTraceElement[] frames = thread.getStackTrace();
		Threads.pause((Nanos.now() - before) * PAUSE_FACTOR);
		return Arrays.asList(frames);
	}

}
