package dev.atexit.benchmark;

import java.io.OutputStream;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.encoder.PatternLayoutEncoder;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.OutputStreamAppender;
import dev.atexit.ApplicationExit;
import dev.atexit.ExitRegistry;
import dev.atexit.autoconfigure.AtExitAutoConfiguration;
import dev.atexit.internal.exit.ExitParts;
import dev.atexit.internal.outcome.ExitReport;
import org.slf4j.LoggerFactory;

import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.env.MapPropertySource;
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

	final AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();

	final ExitRegistry registry;

	private final ExitParts access;

	private final ApplicationExit exit;

	Starter() {
		this(-1, Objects::requireNonNull);
	}

	Starter(int maxHooks, Consumer<GenericApplicationContext> beans) {
		discardTheLog();
		AnnotationConfigApplicationContext context = this.context;
		context.getEnvironment()
			.getPropertySources()
			.addFirst(new MapPropertySource("benchmark", Map.of("atexit.max-hooks", maxHooks)));
		context.register(AtExitAutoConfiguration.class);
		beans.accept(context);
		context.refresh();
		this.registry = context.getBean(ExitRegistry.class);
		this.exit = context.getBean(ApplicationExit.class);
		this.access = Objects.requireNonNull(ExitParts.behind(this.exit));
	}

	/**
	 * Takes a whole exit, from the request to the report, and checks that all went well.
	 */
	void exit(int expectedHooks) {
		this.exit.requestExit(0, "benchmark");
		ExitReport report = this.access.coordinator.outcome().join();
		Assert.state(report.hooks().size() == expectedHooks && report.status().code() == 0, "Not every hook ran");
	}

}
