package dev.atexit.internal.context;

import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import dev.atexit.internal.output.report.WarningTap;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.work.LossRecorder;
import org.jspecify.annotations.Nullable;

import org.springframework.context.ConfigurableApplicationContext;

/**
 * Records the stops, destroy methods and listeners that throw during Spring's close.
 * Spring catches each, and only logs a warning, so this reads those warnings. {@code
 * CloseFailureTests} holds their words against each supported version.
 */
public final class CloseFailures {

	private static final Pattern WARNING = Pattern.compile("Invocation of (destroy|close) method failed"
			+ "|(Custom destroy|Destroy) method |Failed to invoke (custom )?destroy method|Destruction of bean with name"
			+ "|Failed to stop bean|Exception thrown from (ApplicationListener|LifecycleProcessor)");

	/**
	 * DevTools shuts an in-memory database down twice, and libraries take back their JVM
	 * hooks.
	 */
	private static final Pattern HARMLESS = Pattern
		.compile("'inMemoryDatabaseShutdownExecutor'|java.lang.IllegalStateException: Shutdown in progress");

	private final Set<String> seen = ConcurrentHashMap.newKeySet();

	private final LossRecorder losses;

	private final WarningTap tap;

	public CloseFailures(ConfigurableApplicationContext context, ContextClose close, LossRecorder losses) {
		List<String> loggers = List.of("org.springframework.beans.factory.", "org.springframework.context.",
				TimedLifecycleProcessor.class.getName(), context.getClass().getName());
		this.losses = losses;
		this.tap = new WarningTap((logger) -> loggers.stream().anyMatch(logger::startsWith), (warning, failure) -> {
			// A reactive destroy method fails on another thread, and perhaps a moment
			// after the close has gone on.
			if (close.isCloser(Thread.currentThread()) || (warning.startsWith("Custom destroy method")
					&& Stream.of(context.getBeanFactory().getBeanDefinitionNames())
						.anyMatch((bean) -> warning.contains("name '" + bean + "'")))) {
				warned(warning, failure);
			}
		});
	}

	void watch() {
		this.tap.open();
	}

	/** Ends the watch, and says so if it could see nothing. */
	void finish() {
		if (!this.tap.isOpen()) {
			this.losses
				.doesNotCover("exceptions in stops and destroy methods, which takes a running Logback or Log4j2");
		}
		release();
	}

	public void release() {
		this.tap.close();
	}

	/** Mostly the warning has only the exception's text. */
	private void warned(String warning, @Nullable Throwable failure) {
		if (!WARNING.matcher(warning).lookingAt()) {
			return;
		}
		String text = warning + ((failure != null) ? ": " + Text.of(failure) + placeOf(failure) : "");
		if (!HARMLESS.matcher(text).find() && this.seen.add(text)) {
			this.losses.closeFailed(Text.reason(text), (failure != null) ? failure : new IllegalStateException(text));
		}
	}

	/** Spring does not name a listener that throws. */
	private static String placeOf(Throwable failure) {
		return " at " + new ThreadStack(Thread.currentThread().getName(), Thread.State.RUNNABLE,
				List.of(failure.getStackTrace()))
			.place();
	}

}
