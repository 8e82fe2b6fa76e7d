package dev.atexit.internal.output.report;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import org.apache.logging.log4j.LogManager;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Tells whether the logging system has lost the appenders that it had, as it does in a
 * JVM shutdown hook of its own.
 */
final class Appenders {

	private final Supplier<List<?>> current;

	private final boolean hadAny;

	Appenders(@Nullable Object loggingSystem, String logger) {
		this.current = of((loggingSystem != null) ? loggingSystem.getClass().getName() : "", logger);
		this.hadAny = !this.current.get().isEmpty();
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

	private static final class Logback {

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
