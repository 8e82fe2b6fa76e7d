package dev.atexit.internal.exit;

import java.util.List;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;

import dev.atexit.internal.outcome.ExitListener;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.workers.RegisteredWorker;
import dev.atexit.internal.workers.WorkerRegistry;

/**
 * Fails the exit when a worker throws, and begins one if none is under way.
 *
 * @param owner the exit that decides about the process: an ancestor's, or the
 * application's own
 * @param codes maps a failure to its exit code
 */
public record WorkerFailures(ExitCoordinator own, ExitCoordinator owner, ToIntFunction<Throwable> codes,
		ExitListener log) implements WorkerRegistry.Listener {

	/** How long a full heap may keep the exit from beginning. */
	private static final long PATIENCE_NANOS = 2_000_000_000;

	@Override
	public void failed(RegisteredWorker worker, Throwable failure, boolean wasGivenUp) {
		if (!wasGivenUp) {
			try {
				failOnceThereIsMemory(worker, failure);
			}
			catch (Throwable ex) {
				this.owner.breakDown(ex, Trigger.WORKER_FAILED);
			}
		}
		this.log.failed(Text.line("An exception has ended " + worker), failure);
	}

	@Override
	public void returnedEarly(RegisteredWorker worker, boolean hasAQueue) {
		if (this.own.firstTrigger() == null) {
			this.log.workerReturned(worker.name, hasAQueue);
		}
	}

	private void failOnceThereIsMemory(RegisteredWorker worker, Throwable failure) {
		for (long began = System.nanoTime();;) {
			try {
				fail(worker + " threw " + Text.of(failure), failure);
				return;
			}
			catch (OutOfMemoryError ex) {
				if (System.nanoTime() - began > PATIENCE_NANOS) {
					throw ex;
				}
			}
		}
	}

	private void fail(String reason, Throwable failure) {
		int code = this.codes.applyAsInt(failure);
		List<ExitCoordinator> underWay = Stream.of(this.own, this.owner)
			.distinct()
			.filter((exit) -> exit.firstTrigger() != null)
			.toList();
		for (ExitCoordinator exit : underWay.isEmpty() ? List.of(this.owner) : underWay) {
			exit.table().workerThrew(failure);
			exit.trigger(Trigger.failed(reason, code, underWay.isEmpty()));
		}
	}

}
