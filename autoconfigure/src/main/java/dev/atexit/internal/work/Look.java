package dev.atexit.internal.work;

import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Waits;
import org.jspecify.annotations.Nullable;

/**
 * One look at the work, by one thread. It reads a stack only when it is asked something
 * that needs one, and then only once.
 */
public final class Look {

	/** Each reading stops the JVM, so past these few, one reading of all is cheaper. */
	private static final int SINGLE_READINGS = 8;

	/** The pause after a look is this many times its length. */
	private static final int PAUSE_FACTOR = 20;

	final Start start;

	private final long began = Nanos.now();

	private final Function<List<StackTraceElement>, Activity> reader;

	private final Predicate<Thread> excused;

	private final Map<Thread, Activity> activities = new HashMap<>();

	private final Set<Thread> claimed = new HashSet<>();

	private @Nullable Map<Thread, StackTraceElement[]> stacks;

	private int readings;

	Look(Start start, Function<List<StackTraceElement>, Activity> reader, Predicate<Thread> excused) {
		this.start = start;
		this.reader = reader;
		this.excused = excused;
	}

	/** The table of the three kinds. */
	public Kind kindOf(WorkItem item) {
		if (item.role() == WorkItem.Role.JOB) {
			return Kind.OWED;
		}
		Thread thread = item.thread();
		Activity activity = activityOf(thread);
		boolean fromStart = this.start.includes(item);
		if (activity.state() == Activity.State.PARKED) {
			return Kind.STANDING;
		}
		if (item.role() == WorkItem.Role.THREAD) {
			return fromStart ? Kind.STANDING : Kind.UNCERTAIN;
		}
		if (fromStart && thread != null && activity.state() == Activity.State.AWAITS_INPUT) {
			this.start.noteLoop(thread);
			return Kind.STANDING;
		}
		boolean likelyLoop = fromStart
				&& (this.start.isLoop(thread) || (this.start.isOld(item) && !activity.scheduled()));
		return (item.later() || likelyLoop || this.start.hasFailed()) ? Kind.UNCERTAIN : Kind.OWED;
	}

	public Activity activityOf(@Nullable Thread thread) {
		return (thread != null)
				? this.activities.computeIfAbsent(thread, (key) -> this.reader.apply(stackOf(key).frames()))
				: Activity.UNKNOWN;
	}

	public ThreadStack stackOf(Thread thread) {
		if (++this.readings > SINGLE_READINGS) {
			allThreads();
		}
		StackTraceElement[] known = (this.stacks != null) ? this.stacks.get(thread) : null;
		return new ThreadStack(thread.getName(), thread.getState(),
				Arrays.asList((known != null) ? known : thread.getStackTrace()));
	}

	/** Returns the platform threads, and reads all their stacks at one moment. */
	Set<Thread> allThreads() {
		if (this.stacks == null) {
			this.stacks = Thread.getAllStackTraces();
		}
		return this.stacks.keySet();
	}

	/** Tells whether its thread closes the context, or itself waits for the exit. */
	boolean isExcused(WorkItem item) {
		return item.thread() != null && this.excused.test(item.thread());
	}

	void claim(WorkItem item) {
		if (item.thread() != null) {
			this.claimed.add(item.thread());
		}
	}

	/** Tells whether a source that was asked earlier in this look has the thread. */
	boolean isClaimed(Thread thread) {
		return this.claimed.contains(thread);
	}

	/** Returns when to look again, so that looking takes little from the work. */
	public long next(Duration leastPause) {
		long now = Nanos.now();
		long pause = Math.min((now - this.began) * PAUSE_FACTOR, Waits.MOMENT.toNanos());
		return now + Math.max(pause, leastPause.toNanos());
	}

}
