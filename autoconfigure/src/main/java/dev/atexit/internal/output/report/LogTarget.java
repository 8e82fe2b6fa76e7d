package dev.atexit.internal.output.report;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.logging.LogManager;
import java.util.logging.Logger;

import dev.atexit.internal.support.JvmThreads;
import dev.atexit.internal.support.Waits;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.apache.logging.log4j.ThreadContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;
import org.slf4j.spi.LoggingEventAware;
import org.slf4j.spi.LoggingEventBuilder;

import org.springframework.boot.logging.java.JavaLoggingSystem;

/**
 * Hands a line and its fields to the application's logging, or to standard error once
 * that has stopped.
 */
final class LogTarget {

	private static final String NAME = "dev.atexit";

	private static final Log logger = LogFactory.getLog(NAME);

	private final boolean usesJavaLogging;

	private final boolean usesLog4j;

	private final Appenders appenders;

	/** The levels of {@code java.util.logging} are gone once it has stopped. */
	private final boolean showedInfo = logger.isInfoEnabled();

	private final boolean showedWarnings = logger.isWarnEnabled();

	private volatile boolean stopped;

	LogTarget(@Nullable Object loggingSystem) {
		this.appenders = new Appenders(loggingSystem, NAME);
		this.usesLog4j = loggingSystem != null && loggingSystem.getClass().getName().contains("Log4J2");
		this.usesJavaLogging = loggingSystem instanceof JavaLoggingSystem
				&& LogManager.getLogManager().getLogger(NAME) != null;
	}

	/** Returns how long a line may take before the log counts as stuck. */
	Duration patience() {
		return this.appenders.mayHaveABacklog() ? Appenders.BACKLOG_WAIT : Waits.OUTPUT_TIMEOUT;
	}

	void loggingStops() {
		this.stopped = true;
	}

	void write(boolean warns, String message, @Nullable Throwable failure, Map<String, Object> fields) {
		if (!hasStopped()) {
			Runnable line = () -> log(warns, message, failure, usesGelf() ? withoutBooleans(fields) : fields);
			if (fields.isEmpty()) {
				line.run();
			}
			else {
				this.appenders.keep(line);
			}
		}
		// It may have stopped just now, and a line that comes twice is better than none.
		if ((hasStopped() || this.appenders.mayDropLines()) && (warns ? this.showedWarnings : this.showedInfo)) {
			System.err.println("atexit: " + message);
			if (failure != null) {
				failure.printStackTrace(System.err);
			}
		}
	}

	private void log(boolean warns, String message, @Nullable Throwable failure, Map<String, Object> fields) {
		if (!fields.isEmpty() && (goesTo("Slf4j") || goesTo("SLF4J")) && Slf4j.keepsFieldsApart()) {
			Slf4j.write(warns, message, fields);
		}
		else if (!fields.isEmpty() && (goesTo("Log4j") || this.usesLog4j)) {
			Log4j.write(warns, message, fields);
		}
		else {
			writePlain(warns, message, failure);
		}
	}

	/** Boot puts the formats that it has chosen into these properties. */
	private static boolean usesGelf() {
		return "gelf".equalsIgnoreCase(System.getProperty("CONSOLE_LOG_STRUCTURED_FORMAT"))
				|| "gelf".equalsIgnoreCase(System.getProperty("FILE_LOG_STRUCTURED_FORMAT"));
	}

	/** A field of GELF is a string or a number, and Graylog drops any other. */
	private static Map<String, Object> withoutBooleans(Map<String, Object> fields) {
		Map<String, Object> allowed = new LinkedHashMap<>(fields);
		allowed.replaceAll((key, value) -> (value instanceof Boolean) ? value.toString() : value);
		return allowed;
	}

	private boolean hasStopped() {
		return this.stopped || javaLoggingHasStopped() || this.appenders.areGone();
	}

	/** It drops its handlers in a JVM shutdown hook of its own. */
	private boolean javaLoggingHasStopped() {
		return this.usesJavaLogging && JvmThreads.isShuttingDown() && Logger.getLogger("").getHandlers().length == 0;
	}

	/** Commons Logging and its replacements name their adapter after its library. */
	private static boolean goesTo(String library) {
		return logger.getClass().getName().contains(library);
	}

	private static void writePlain(boolean warns, String message, @Nullable Throwable failure) {
		if (warns) {
			logger.warn(message, failure);
		}
		else {
			logger.info(message, failure);
		}
	}

	/** Logback takes key-value pairs, which keep their types. */
	private static final class Slf4j {

		/** For any other logger, SLF4J would put the fields into the message. */
		static boolean keepsFieldsApart() {
			try {
				return LoggerFactory.getLogger(NAME) instanceof LoggingEventAware;
			}
			catch (NoClassDefFoundError ex) {
				return false; // SLF4J 1 has no fields.
			}
		}

		static void write(boolean warns, String message, Map<String, Object> fields) {
			LoggingEventBuilder event = LoggerFactory.getLogger(NAME).atLevel(warns ? Level.WARN : Level.INFO);
			for (Map.Entry<String, Object> field : fields.entrySet()) {
				event = event.addKeyValue(field.getKey(), field.getValue());
			}
			event.log(message);
		}

	}

	/** Boot's formats for Log4j2 show the thread's context, which holds strings. */
	private static final class Log4j {

		static void write(boolean warns, String message, Map<String, Object> fields) {
			fields.forEach((key, value) -> ThreadContext.put(key, value.toString()));
			try {
				writePlain(warns, message, null);
			}
			finally {
				ThreadContext.removeAll(fields.keySet());
			}
		}

	}

}
