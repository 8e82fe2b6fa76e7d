package dev.atexit.internal.source.tasks;

import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

import dev.atexit.internal.support.JdkInternals;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.work.NamedLoops;
import dev.atexit.internal.work.ThreadActivity;

/** Tells from a thread's frames, the innermost first, what it is doing. */
public final class StackReader implements Function<List<StackTraceElement>, ThreadActivity> {

	private final ApplicationCode application;

	private final NamedLoops loops;

	public StackReader(ApplicationCode application, NamedLoops loops) {
		this.application = application;
		this.loops = loops;
	}

	@Override
	public ThreadActivity apply(List<StackTraceElement> stack) {
		// Whether a lambda's own frame shows depends on how the stack was read.
		List<StackTraceElement> frames = stack.stream()
			.filter((frame) -> !frame.getClassName().contains("$$Lambda"))
			.toList();
		ThreadActivity.State state = stateOf(frames);
		boolean inApplication = state != ThreadActivity.State.IDLE
				&& frames.stream().anyMatch(this.application::includes);
		return new ThreadActivity(state, inApplication,
				LoopSuggestion.of(frames, inApplication ? outermostMethod(frames) : ""),
				frames.stream().anyMatch(this.loops::includes),
				frames.stream()
					.anyMatch((frame) -> JdkInternals.repeatsTask(frame) || SpringTaskInternals.isScheduledRun(frame)),
				JdkInternals.isInAPoolsTask(stack));
	}

	private static String nameOf(StackTraceElement frame) {
		return frame.getClassName() + "." + frame.getMethodName();
	}

	/**
	 * Returns the application's outermost method on the stack. Task decorators are
	 * skipped, since they surround every task of their executor and so do not identify
	 * this one.
	 */
	private String outermostMethod(List<StackTraceElement> frames) {
		String method = "";
		for (StackTraceElement frame : SpringTaskInternals.insideAdvice(frames)) {
			if (this.application.includes(frame) && !this.application.wrapsTasks(frame)) {
				method = nameOf(frame);
			}
		}
		return method;
	}

	private ThreadActivity.State stateOf(List<StackTraceElement> frames) {
		List<StackTraceElement> jdks = frames.stream().takeWhile(ThreadStack::isJdks).toList();
		if (JdkInternals.awaitsTask(jdks)) {
			return ThreadActivity.State.IDLE;
		}
		if (jdks.isEmpty() || jdks.size() == frames.size()) {
			return ThreadActivity.State.BUSY;
		}
		StackTraceElement call = jdks.get(jdks.size() - 1);
		StackTraceElement caller = frames.get(jdks.size());
		if (JdkInternals.isParked(jdks) && SpringTaskInternals.waitsForTheClose(caller)) {
			return ThreadActivity.State.PARKED;
		}
		// A library that does the same may be waiting for a connection or a reply.
		return ((accepts(call) || (JdkInternals.isParked(jdks) && takes(call))) && this.application.includes(caller))
				? ThreadActivity.State.AWAITS_INPUT : ThreadActivity.State.BUSY;
	}

	private static boolean accepts(StackTraceElement call) {
		return call.getClassName().contains("ServerSocket") && call.getMethodName().equals("accept");
	}

	/** A {@code poll} does not count, since a job may be waiting for its reply. */
	private static boolean takes(StackTraceElement call) {
		return Stream.of("Queue", "Deque", "WatchService").anyMatch(call.getClassName()::endsWith)
				&& call.getMethodName().startsWith("take");
	}

}
