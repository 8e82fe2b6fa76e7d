package dev.atexit.test;

import java.io.Serializable;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.atexit.ExitCause;
import dev.atexit.internal.hooks.HookResult;
import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.outcome.Status;
import dev.atexit.internal.outcome.Unfinished;
import dev.atexit.internal.support.Causes;
import dev.atexit.internal.support.Text;
import org.jspecify.annotations.Nullable;

/**
 * What an {@link ExitOutcome} tells, in a form that can pass from one JVM to another.
 *
 * @param decidesStatus whether the process is to end with this status, rather than with
 * one that the application's own code passes to {@code System.exit}
 * @param awaited what an exit that is under way is waiting for, or else empty
 */
record OutcomeData(int status, boolean decidesStatus, String why, boolean clean, ExitCause cause, String reason,
		boolean aborted, Duration duration, List<String> cutOff, List<String> notFinished, List<String> leftBehind,
		String awaited, List<String> hooksRun, List<String> hooksFailed,
		List<Throwable> failures) implements Serializable {

	static OutcomeData of(ExitReport report) {
		return of(report, Stream
			.of(report.workerFailures().stream(), started(report).flatMap((hook) -> Stream.ofNullable(hook.failure())),
					report.unfinished().failures().stream().map(Unfinished.Failure::thrown))
			.flatMap(Function.identity())
			.toList());
	}

	/** An exception of the application's may hold what cannot be serialized. */
	static OutcomeData serializable(ExitReport report) {
		return of(report, of(report).failures().stream().map(CopiedFailure::of).toList());
	}

	private static OutcomeData of(ExitReport report, List<Throwable> failures) {
		Status status = report.status();
		return new OutcomeData(status.code(), status.known().isPresent() && report.cause() != ExitCause.CONTEXT_CLOSED,
				status.why() + report.unfinished()
					.failures()
					.stream()
					.map((failure) -> "; " + failure)
					.collect(Collectors.joining()),
				report.isClean(), report.cause(), report.reason(), status.rule() == Status.Rule.ABORT,
				Duration.ofNanos(report.nanos()), report.unfinished().cutOff(), report.unfinished().notFinished(),
				Stream.concat(report.unfinished().loops().stream(), report.unfinished().leftBehind().stream()).toList(),
				awaited(report), started(report).map(HookResult::name).toList(),
				started(report).filter((hook) -> !hook.isOk()).map(HookResult::name).toList(), failures);
	}

	private static Stream<HookResult> started(ExitReport report) {
		return report.hooks().stream().filter((hook) -> hook.outcome() != HookResult.Outcome.SKIPPED);
	}

	private static String awaited(ExitReport report) {
		if (report.kind() != ExitReport.Kind.PROVISIONAL || report.steps().isEmpty()) {
			return "";
		}
		String work = report.unfinished().heldUpBy();
		String step = "the step '" + report.steps().get(report.steps().size() - 1).step().label() + "'";
		return (work == null || work.isEmpty()) ? step : work + " in " + step;
	}

	/** Returns the data of an exit of which the application has told nothing. */
	static OutcomeData unreported(int status, String why, ExitCause cause, String reason, boolean aborted,
			Duration duration) {
		return new OutcomeData(status, true, why, false, cause, reason, aborted, duration, List.of(), List.of(),
				List.of(), "", List.of(), List.of(), List.of());
	}

	/** Returns this exit, given the exit code with which its process has ended. */
	OutcomeData endedWith(int code) {
		if (code == this.status || !this.decidesStatus) {
			return with(code, this.why, this.clean, this.duration, this.notFinished);
		}
		return with(code, "the process was halted or killed after it had reported the status " + this.status, false,
				this.duration, this.notFinished);
	}

	/** Returns this exit, given that it was killed as it stood. */
	OutcomeData killed(int code, String when, Duration after) {
		if (this.awaited.isEmpty()) {
			return with(code, when, false, after, this.notFinished);
		}
		return with(code, when + ", while the exit was waiting for " + this.awaited, false, after,
				Stream.concat(this.notFinished.stream(), Stream.of(this.awaited)).toList());
	}

	private OutcomeData with(int status, String why, boolean clean, Duration duration, List<String> notFinished) {
		return new OutcomeData(status, true, why, clean, this.cause, this.reason, this.aborted, duration, this.cutOff,
				notFinished, this.leftBehind, "", this.hooksRun, this.hooksFailed, this.failures);
	}

	/** The text, the stack and the causes of an exception in another JVM. */
	private static final class CopiedFailure extends RuntimeException {

		private static final long serialVersionUID = 1L;

		private CopiedFailure(Throwable original, @Nullable Throwable cause) {
			super(Text.of(original), cause);
			setStackTrace(original.getStackTrace());
		}

		static Throwable of(Throwable failure) {
			List<Throwable> chain = Causes.of(failure).toList();
			Throwable cause = null;
			for (int i = chain.size() - 1; i > 0; i--) {
				cause = new CopiedFailure(chain.get(i), cause);
			}
			return new CopiedFailure(failure, cause);
		}

	}

}
