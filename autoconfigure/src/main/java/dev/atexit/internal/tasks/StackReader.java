package dev.atexit.internal.tasks;

import java.util.List;
import java.util.function.Function;

import dev.atexit.internal.context.SpringInternals;
import dev.atexit.internal.jvm.JdkInternals;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.work.Activity;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/** Tells from a thread's frames, the innermost first, what it is doing. */
public final class StackReader implements Function<List<StackTraceElement>, Activity> {

	private final ApplicationCode application;

	/** Created on the thread that starts the application. */
	public StackReader(ConfigurableListableBeanFactory beans) {
		this.application = new ApplicationCode(beans);
	}

	@Override
	public Activity apply(List<StackTraceElement> stack) {
		// Whether a lambda's own frame shows depends on how the stack was read.
		List<StackTraceElement> frames = stack.stream()
			.filter((frame) -> !frame.getClassName().contains("$$Lambda"))
			.toList();
		String root = "";
		boolean scheduled = false;
		for (StackTraceElement frame : frames) {
			if (this.application.includes(frame)) {
				root = frame.getClassName() + "." + frame.getMethodName();
			}
			scheduled |= JdkInternals.repeatsTask(frame) || SpringInternals.isScheduledRun(frame);
		}
		return new Activity(stateOf(frames, !root.isEmpty()), root, scheduled);
	}

	private Activity.State stateOf(List<StackTraceElement> frames, boolean inApplication) {
		List<StackTraceElement> jdks = frames.stream().takeWhile(ThreadStack::isJdks).toList();
		if (JdkInternals.awaitsTask(jdks)) {
			return Activity.State.IDLE;
		}
		if (jdks.isEmpty() || jdks.size() == frames.size()) {
			return Activity.State.BUSY;
		}
		StackTraceElement call = jdks.get(jdks.size() - 1);
		StackTraceElement caller = frames.get(jdks.size());
		if (JdkInternals.isParked(jdks) && SpringInternals.waitsForTheClose(caller)) {
			return Activity.State.PARKED;
		}
		// A library that polls a queue may be waiting for a connection or a reply.
		boolean forItself = this.application.includes(caller)
				|| (!inApplication && call.getMethodName().equals("take"));
		return (accepts(call) || (JdkInternals.isParked(jdks) && (watches(call) || (forItself && takes(call)))))
				? Activity.State.AWAITS_INPUT : Activity.State.BUSY;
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
