package dev.atexit.internal.output.report;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Predicate;

import ch.qos.logback.classic.turbo.TurboFilter;
import ch.qos.logback.core.spi.FilterReply;
import org.apache.commons.logging.LogFactory;
import org.apache.logging.log4j.core.filter.AbstractFilter;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

import org.springframework.util.ClassUtils;

/**
 * Passes on the warnings of some loggers, whatever their levels are, and leaves what is
 * logged as it is. It is a filter in Logback or in Log4j2.
 */
public final class WarningTap {

	private static final String PROBE = WarningTap.class.getName();

	private final Predicate<String> loggers;

	private final BiConsumer<String, @Nullable Throwable> listener;

	private final List<Runnable> undo = new ArrayList<>();

	private volatile boolean wasAsked;

	/**
	 * Creates a tap that is closed.
	 * @param loggers is asked by the thread that logs. They must be used through Commons
	 * Logging.
	 */
	public WarningTap(Predicate<String> loggers, BiConsumer<String, @Nullable Throwable> listener) {
		this.loggers = loggers;
		this.listener = listener;
	}

	/** Opens it, also again after a reset of the logging. */
	public synchronized void open() {
		ClassLoader loader = WarningTap.class.getClassLoader();
		if (!isOpen() && ClassUtils.isPresent("ch.qos.logback.classic.LoggerContext", loader)) {
			LogbackFilter.addTo(this);
		}
		if (!isOpen() && ClassUtils.isPresent("org.apache.logging.log4j.core.LoggerContext", loader)) {
			Log4jFilter.addTo(this);
		}
	}

	/** Tells whether a question to Commons Logging comes by here. */
	@SuppressWarnings("ReturnValueIgnored")
	public synchronized boolean isOpen() {
		this.wasAsked = false;
		LogFactory.getLog(PROBE).isWarnEnabled();
		return this.wasAsked;
	}

	public synchronized void close() {
		this.undo.forEach(Runnable::run);
		this.undo.clear();
	}

	/**
	 * Takes a warning, or the bare question of whether warnings are enabled. Returns true
	 * if the answer has to be yes, since the warning would otherwise never be made.
	 */
	private boolean take(String logger, @Nullable Object message, @Nullable Throwable failure) {
		if (logger.equals(PROBE)) {
			this.wasAsked = true;
		}
		else if (this.loggers.test(logger)) {
			if (message == null) {
				return true;
			}
			this.listener.accept(message.toString(), failure);
		}
		return false;
	}

	private static final class LogbackFilter extends TurboFilter {

		private final WarningTap tap;

		private LogbackFilter(WarningTap tap) {
			this.tap = tap;
		}

		static void addTo(WarningTap tap) {
			if (LoggerFactory.getILoggerFactory() instanceof ch.qos.logback.classic.LoggerContext context) {
				TurboFilter filter = new LogbackFilter(tap);
				context.getTurboFilterList().add(0, filter);
				tap.undo.add(() -> context.getTurboFilterList().remove(filter));
			}
		}

		@Override
		public FilterReply decide(org.slf4j.Marker marker, ch.qos.logback.classic.Logger logger,
				ch.qos.logback.classic.Level level, String format, Object[] arguments, Throwable failure) {
			return (ch.qos.logback.classic.Level.WARN.equals(level) && this.tap.take(logger.getName(), format, failure))
					? FilterReply.ACCEPT : FilterReply.NEUTRAL;
		}

	}

	private static final class Log4jFilter extends AbstractFilter {

		private final WarningTap tap;

		private Log4jFilter(WarningTap tap) {
			this.tap = tap;
		}

		static void addTo(WarningTap tap) {
			if (org.apache.logging.log4j.LogManager
				.getLogger(PROBE) instanceof org.apache.logging.log4j.core.Logger logger) {
				org.apache.logging.log4j.core.config.Configuration configuration = logger.getContext()
					.getConfiguration();
				Log4jFilter filter = new Log4jFilter(tap);
				configuration.addFilter(filter);
				tap.undo.add(() -> configuration.removeFilter(filter));
			}
		}

		@Override
		public Result filter(org.apache.logging.log4j.core.Logger logger, org.apache.logging.log4j.Level level,
				org.apache.logging.log4j.Marker marker, String message, Object... arguments) {
			return filter(logger, level, marker, (Object) message, null);
		}

		@Override
		public Result filter(org.apache.logging.log4j.core.Logger logger, org.apache.logging.log4j.Level level,
				org.apache.logging.log4j.Marker marker, Object message, @Nullable Throwable failure) {
			return (org.apache.logging.log4j.Level.WARN.equals(level)
					&& this.tap.take(logger.getName(), message, failure)) ? Result.ACCEPT : Result.NEUTRAL;
		}

	}

}
