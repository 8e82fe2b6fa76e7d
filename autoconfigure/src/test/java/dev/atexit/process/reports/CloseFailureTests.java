package dev.atexit.process.reports;

import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import jakarta.annotation.PreDestroy;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Mono;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.event.ContextClosedEvent;

import static org.assertj.core.api.Assertions.assertThat;

/** What Spring catches during its close, and only warns of. */
@Tag("slow")
class CloseFailureTests extends ChildJvmSupport {

	@ParameterizedTest
	@CsvSource({ "Logback,info", "Logback,off", "Logback,debug", "Log4j2,info", "Log4j2,off" })
	void eachKindIsNamedWhateverTheLevelAndTheLogStaysAsItIs(String library, String level) throws Exception {
		use(library.equals("Log4j2") ? new Part[] { Part.LOG4J2 } : new Part[0]);
		set("logging.level.root=" + level, "logging.level.dev.atexit=warn", "logging.pattern.console=%c: %m%n",
				"logging.level.dev.atexit.internal=" + level, "atexit.report.termination-log=message",
				"atexit.report.journal=journal");
		ChildJvm child = run((app) -> app.source(Failing.class)
			.on(ContextClosedEvent.class, App::fail)
			.lifecycle(0, App::fail)
			.onDestroy(App::fail)
			.serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		List<String> failed = child.output().lines().filter((line) -> line.startsWith("  Failed: ")).toList();
		assertThat(failed).as(child::output)
			.hasSize(6)
			.allMatch((line) -> line.contains("IllegalStateException: it broke"));
		assertThat(String.join("", failed)).contains("ContextClosedEvent", "'lifecycle'", "'disposable'", "'flush'",
				"'closeable'", "'custom'");
		assertThat(child.output()).contains("the close had a failure on SIGTERM").doesNotContain("a clean exit");
		assertThat(child.output()
			.lines()
			.filter((line) -> line.matches(
					"org.springframework.\\S+: .*'closeable'.*it broke.*|org.springframework.\\S+: Invocation of close.*")))
			.hasSize(level.equals("off") ? 0 : 1);
		assertThat(child.read("message")).contains("; failed: ");
		assertThat(child.read("journal")).contains("\"clean\":false", "\"failed\":");
	}

	@Test
	void soIsAReactiveDestroyMethodThatFailsOnAnotherThread() throws Exception {
		use(Part.REACTOR);
		ChildJvm child = run((app) -> app.source(Reactive.class).serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).containsPattern("Failed: .*'client'.*it broke");
	}

	@Test
	void theTwoHarmlessOnesDoNotCount() throws Exception {
		ChildJvm child = run(
				(app) -> app.bean("inMemoryDatabaseShutdownExecutor", DisposableBean.class, () -> App::fail)
					.onDestroy(() -> Runtime.getRuntime().removeShutdownHook(new Thread()))
					.serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).contains("it broke", "Shutdown in progress", "a clean exit");
	}

	@Test
	void theVerdictSaysWhereTheyCannotBeSeen() throws Exception {
		leaveOutJars("logback.*|.*slf4j.*|log4j.*");
		ChildJvm child = run((app) -> app.onDestroy(App::fail).start().close());
		child.endsWith(0);
		assertThat(child.output()).contains("This does not cover exceptions in stops and destroy methods");
	}

	static class Failing {

		@Bean
		Flush flush() {
			return new Flush();
		}

		@Bean
		AutoCloseable closeable() {
			return App::fail;
		}

		@Bean(destroyMethod = "run")
		Runnable custom() {
			return App::fail;
		}

	}

	static class Reactive {

		@Bean(destroyMethod = "get")
		Supplier<Mono<Long>> client() {
			return new Client();
		}

		static class Client implements Supplier<Mono<Long>> {

			@Override
			public Mono<Long> get() {
				return Mono.delay(Duration.ofMillis(10)).doOnNext((tick) -> App.fail());
			}

		}

	}

	static class Flush {

		@PreDestroy
		void flush() {
			App.fail();
		}

	}

}
