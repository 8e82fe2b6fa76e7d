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

	@Override
	public void failed(RegisteredWorker worker, Throwable failure, boolean wasGivenUp) {
		try {
			if (!wasGivenUp) {
				fail(worker + " threw " + failure, failure);
			}
		}
		finally {
			this.log.failed(Text.line("An exception has ended " + worker), failure);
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
