package dev.atexit.internal.output.report;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.core.AsyncAppenderBase;
import org.apache.logging.log4j.LogManager;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Tells whether the logging system has lost the appenders that it had, as it does in a
 * JVM shutdown hook of its own.
 */
final class Appenders {

	/**
	 * How long an asynchronous appender has for its backlog, in place of Logback's
	 * second.
	 */
	static final Duration BACKLOG_WAIT = Duration.ofSeconds(5);

	private final boolean isLogback;

	private final Supplier<List<?>> current;

	private final boolean hadAny;

	Appenders(@Nullable Object loggingSystem, String logger) {
		String system = (loggingSystem != null) ? loggingSystem.getClass().getName() : "";
		this.current = of(system, logger);
		this.hadAny = !this.current.get().isEmpty();
		this.isLogback = this.hadAny && system.contains("Logback");
	}

	private static Supplier<List<?>> of(String system, String logger) {
		try {
			return system.contains("Logback") ? Logback.of(logger) : system.contains("Log4J2") ? Log4j.of() : List::of;
		}
		catch (ClassCastException ex) {
			return List::of; // Another library stands behind the facade.
		}
	}

	boolean areGone() {
		return this.hadAny && this.current.get().isEmpty();
	}

	/**
	 * OpenTelemetry's JVM hook or its bean stops the export, and its appender then drops
	 * each line without a sign.
	 */
	boolean mayDropLines() {
		return this.hadAny && this.current.get()
			.stream()
			.allMatch((appender) -> appender.getClass().getName().startsWith("io.opentelemetry."));
	}

	/**
	 * Tells whether a line may stand behind a backlog, in one of Logback's
	 * {@code AsyncAppender}s.
	 */
	boolean mayHaveABacklog() {
		return this.isLogback && Logback.asynchronous(this.current.get()).findAny().isPresent();
	}

	/**
	 * Writes a line that such an appender must neither discard now, nor drop at its stop.
	 */
	void keep(Runnable line) {
		if (this.isLogback) {
			Logback.keep(this.current.get(), line);
		}
		else {
			line.run();
		}
	}

	private static final class Logback {

		static Stream<AsyncAppenderBase<?>> asynchronous(List<?> appenders) {
			return appenders.stream()
				.flatMap((appender) -> (appender instanceof AsyncAppenderBase<?> async) ? Stream.of(async)
						: Stream.empty());
		}

		static void keep(List<?> appenders, Runnable line) {
			Map<AsyncAppenderBase<?>, Integer> thresholds = new HashMap<>();
			asynchronous(appenders).distinct().forEach((appender) -> {
				if (appender.getMaxFlushTime() == AsyncAppenderBase.DEFAULT_MAX_FLUSH_TIME) {
					appender.setMaxFlushTime((int) BACKLOG_WAIT.toMillis());
				}
				thresholds.put(appender, appender.getDiscardingThreshold());
				appender.setDiscardingThreshold(0);
			});
			try {
				line.run();
			}
			finally {
				thresholds.forEach(AsyncAppenderBase::setDiscardingThreshold);
			}
		}

		static Supplier<List<?>> of(String name) {
			LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();
			return () -> {
				List<Object> started = new ArrayList<>();
				Stream.of(name, "dev", Logger.ROOT_LOGGER_NAME)
					.map(context::getLogger)
					.forEach((logger) -> logger.iteratorForAppenders().forEachRemaining((appender) -> {
						if (appender.isStarted()) {
							started.add(appender);
						}
					}));
				return started;
			};
		}

	}

	private static final class Log4j {

		static Supplier<List<?>> of() {
			// Once it has stopped, the same call would create a new one.
			org.apache.logging.log4j.core.LoggerContext context = (org.apache.logging.log4j.core.LoggerContext) LogManager
				.getContext(false);
			return () -> context.isStarted() ? List.copyOf(context.getConfiguration().getAppenders().values())
					: List.of();
		}

	}

}
