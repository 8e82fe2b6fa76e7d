package dev.atexit.internal.context;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.ShutdownPolicy;
import dev.atexit.internal.work.TrackedSource;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkSnapshot;

/**
 * The destruction of one bean. If that is an executor, it drops its tasks: at once, or
 * after its own wait. This reports them. Created on the closing thread.
 */
final class Destruction {

	/** The nanoseconds by which an executor's own count of its period may be shorter. */
	private static final long TIMER_ERROR = 10_000_000;

	private final WorkInFlight work;

	private final BeanCall call;

	/** Each source that waits for its tasks, and when its period runs out. */
	private final Map<TrackedSource, Long> waiting = new LinkedHashMap<>();

	/** The last look at each source before that, if the source then interrupts them. */
	private final Map<TrackedSource, Look> beforeExpiry = new ConcurrentHashMap<>();

	Destruction(WorkInFlight work, BeanCall call) {
		this.work = work;
		this.call = call;
		for (TrackedSource source : work.sourcesOf(call.bean)) {
			ShutdownPolicy policy = source.policy();
			if (policy.waitsByItself()) {
				this.waiting.put(source, Nanos.expiry(Nanos.now(), policy.period()));
			}
			else if (policy.followsAwaitTasks()) {
				// A named loop that has just been told to stop may be at its last item.
				report(source, lookAfterAMoment(source, (item) -> !item.isLoop() || policy.drainedBySpring()), false);
			}
		}
		watch();
	}

	/**
	 * Remembers the tasks that are running just before the executor's period ends. The
	 * executor then interrupts them, so they are gone by the time it has been destroyed.
	 */
	void watch() {
		this.waiting.forEach((source, expiry) -> {
			if (source.policy().ending() == ShutdownPolicy.Ending.INTERRUPTS_LAST) {
				Look look = look(source);
				if (Nanos.now() < expiry) {
					this.beforeExpiry.put(source, look);
				}
			}
		});
	}

	void end() {
		this.call.returned();
		this.waiting.forEach((source, expiry) -> {
			Look expired = (Nanos.now() >= expiry - TIMER_ERROR) ? this.beforeExpiry.get(source) : null;
			report(source, (expired != null) ? expired : lookAfterAMoment(source, (item) -> !item.isLoop()),
					expired != null);
		});
	}

	private Look lookAfterAMoment(TrackedSource source, Predicate<WorkItem> awaited) {
		return Polling.look(() -> look(source), (look) -> look.open().stream().noneMatch(awaited),
				Nanos.in(Waits.SHORT_WAIT));
	}

	private Look look(TrackedSource source) {
		this.work.losses().noteEndings(source, this.work.snapshot());
		WorkSnapshot snapshot = this.work.snapshot();
		return new Look(snapshot, snapshot.openWorkOf(source));
	}

	private void report(TrackedSource source, Look look, boolean inferred) {
		this.work.losses().cutOffWhatWasLeftTo(source, look.snapshot(), inferred);
		this.work.losses().giveUp(source, look.open(), look.snapshot(), source.policy().setting());
	}

	private record Look(WorkSnapshot snapshot, List<WorkItem> open) {
	}

}
