package dev.atexit.internal.tasks;

import java.util.List;
import java.util.function.Function;

import dev.atexit.internal.context.ApplicationCode;
import dev.atexit.internal.context.SpringTaskInternals;
import dev.atexit.internal.jvm.JdkInternals;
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
		List<StackTraceElement> own = frames.stream().filter(this.application::includes).toList();
		int calls = own.stream().map(StackReader::nameOf).toList().hashCode();
		String task = own.isEmpty() ? "" : outermostMethod(frames);
		return new ThreadActivity(stateOf(frames, !own.isEmpty()),
				(task.isEmpty() && !own.isEmpty()) ? nameOf(own.get(own.size() - 1)) : task,
				LoopEntries.of(frames, task), calls, originOf(frames), frames.stream().anyMatch(this.loops::includes),
				JdkInternals.isBetweenTasks(stack));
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

	private ThreadActivity.Origin originOf(List<StackTraceElement> frames) {
		if (frames.stream()
			.anyMatch((frame) -> JdkInternals.repeatsTask(frame) || SpringTaskInternals.isScheduledRun(frame))) {
			return ThreadActivity.Origin.SCHEDULE;
		}
		for (int i = frames.size() - 1; i >= 0; i--) {
			if (!frames.get(i).getClassName().equals(Thread.class.getName())) {
				return (this.application.includes(frames.get(i)) && !JdkInternals.mayBeShortened(frames))
						? ThreadActivity.Origin.OWN_THREAD : ThreadActivity.Origin.POOL_OR_LIBRARY;
			}
		}
		return ThreadActivity.Origin.POOL_OR_LIBRARY;
	}

	private ThreadActivity.State stateOf(List<StackTraceElement> frames, boolean inApplication) {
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
		// A library that polls a queue may be waiting for a connection or a reply.
		boolean forItself = this.application.includes(caller)
				|| (!inApplication && call.getMethodName().equals("take"));
		return (accepts(call) || (JdkInternals.isParked(jdks) && (watches(call) || (forItself && takes(call)))))
				? ThreadActivity.State.AWAITS_INPUT : ThreadActivity.State.BUSY;
	}

	private static boolean accepts(StackTraceElement call) {
		return call.getClassName().contains("ServerSocket") && call.getMethodName().equals("accept");
	}

	private static boolean watches(StackTraceElement call) {
		return call.getClassName().endsWith("WatchService");
	}

	private static boolean takes(StackTraceElement call) {
		return (call.getClassName().endsWith("Queue") || call.getClassName().endsWith("Deque"))
				&& (call.getMethodName().startsWith("take") || call.getMethodName().startsWith("poll"));
	}

}
