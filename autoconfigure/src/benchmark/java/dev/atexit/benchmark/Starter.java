package dev.atexit.benchmark;

import java.io.OutputStream;
import java.util.Map;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.encoder.PatternLayoutEncoder;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.OutputStreamAppender;
import dev.atexit.ExitRegistry;
import dev.atexit.internal.exit.ExitEngine;
import dev.atexit.internal.exit.ExitReport;
import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.hooks.HookSettings;
import dev.atexit.internal.jvm.AbortOnUncaught;
import dev.atexit.internal.spring.DrainLifecycle;
import dev.atexit.internal.spring.ExitRuntime;
import dev.atexit.internal.spring.RuntimeSettings;
import org.slf4j.LoggerFactory;

import org.springframework.context.support.GenericApplicationContext;
import org.springframework.util.Assert;

/**
 * The starter on an empty context, with its default timeouts and its report in the log.
 */
final class Starter {

	/** Every line is still formatted and encoded, but goes nowhere. */
	static void discardTheLog() {
		LoggerContext logging = (LoggerContext) LoggerFactory.getILoggerFactory();
		logging.reset();
		PatternLayoutEncoder encoder = new PatternLayoutEncoder();
		encoder.setContext(logging);
		encoder.setPattern("%d %p %t %m%n");
		encoder.start();
		OutputStreamAppender<ILoggingEvent> appender = new OutputStreamAppender<>();
		appender.setContext(logging);
		appender.setEncoder(encoder);
		appender.setOutputStream(OutputStream.nullOutputStream());
		appender.start();
		logging.getLogger("ROOT").setLevel(Level.INFO);
		logging.getLogger("ROOT").addAppender(appender);
	}

	final ExitRegistry registry;

	private final ExitEngine engine;

	Starter() {
		discardTheLog();
		GenericApplicationContext context = new GenericApplicationContext();
		HookSettings hooks = new HookSettings(HookSettings.UNLIMITED, 64, HookSettings.DEFAULTS.defaultTimeout(),
				Map.of());
		ExitRuntime runtime = new ExitRuntime(context,
				new RuntimeSettings(hooks, ExitSettings.DEFAULTS, false, AbortOnUncaught.NONE, null, null));
		context.registerBean(DrainLifecycle.class, () -> new DrainLifecycle(runtime));
		context.refresh();
		this.registry = runtime.registry();
		this.engine = runtime.applicationExit();
	}

	/**
	 * Takes a whole exit, from the request to the report, and checks that all went well.
	 */
	void exit(int expectedHooks) {
		this.engine.requestExit(0, "benchmark");
		ExitReport report = this.engine.outcome().join();
		Assert.state(report.hooks().size() == expectedHooks && report.status().code() == 0, "Not every hook ran");
	}

}
