package dev.atexit.internal.jvm;

import org.jspecify.annotations.Nullable;

/** Sees an uncaught throwable before the handler that was there, and may keep it. */
final class UncaughtFilter implements Thread.UncaughtExceptionHandler {

	private final Thread.@Nullable UncaughtExceptionHandler previous;

	/** Made in advance, since the heap may be full when it is needed. */
	private final Thread.UncaughtExceptionHandler next;

	private final @Nullable Thread thread;

	/** Null once removed, for when other code's handler still refers to this one. */
	private volatile @Nullable Action action;

	private UncaughtFilter(@Nullable Thread thread, Thread.@Nullable UncaughtExceptionHandler previous, Action action) {
		this.thread = thread;
		this.previous = withoutRemoved(previous);
		this.next = (this.previous != null) ? this.previous : UncaughtFilter::print;
		this.action = action;
	}

	static UncaughtFilter on(Thread thread, Action action) {
		UncaughtFilter filter = new UncaughtFilter(thread, thread.getUncaughtExceptionHandler(), action);
		thread.setUncaughtExceptionHandler(filter);
		return filter;
	}

	static boolean isOn(Thread thread, Action action) {
		return thread.getUncaughtExceptionHandler() instanceof UncaughtFilter filter && filter.action == action;
	}

	static UncaughtFilter onAllThreads(Action action) {
		UncaughtFilter filter = new UncaughtFilter(null, Thread.getDefaultUncaughtExceptionHandler(), action);
		Thread.setDefaultUncaughtExceptionHandler(filter);
		return filter;
	}

	private static Thread.@Nullable UncaughtExceptionHandler withoutRemoved(
			Thread.@Nullable UncaughtExceptionHandler handler) {
		return (handler instanceof UncaughtFilter filter && filter.action == null) ? withoutRemoved(filter.previous)
				: handler;
	}

	void remove() {
		this.action = null;
		if (this.thread != null && this.thread.getUncaughtExceptionHandler() == this) {
			this.thread.setUncaughtExceptionHandler(withoutRemoved(this.previous));
		}
		if (this.thread == null && Thread.getDefaultUncaughtExceptionHandler() == this) {
			Thread.setDefaultUncaughtExceptionHandler(withoutRemoved(this.previous));
		}
	}

	@Override
	public void uncaughtException(Thread thread, Throwable failure) {
		Action current = this.action;
		if (current == null || !current.keeps(thread, failure, this.next)) {
			this.next.uncaughtException(thread, failure);
		}
	}

	/** Does what the JVM does where there is no handler. */
	static void print(Thread thread, Throwable failure) {
		System.err.print("Exception in thread \"" + thread.getName() + "\" ");
		failure.printStackTrace(System.err);
	}

	interface Action {

		boolean keeps(Thread thread, Throwable failure, Thread.UncaughtExceptionHandler next);

	}

}
