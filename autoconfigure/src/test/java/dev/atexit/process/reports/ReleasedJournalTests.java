package dev.atexit.process.reports;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Today's jar and the released one share a journal. {@code .ci/release} builds the
 * latter.
 */
@Tag("slow")
@EnabledIfSystemProperty(named = "released.jar", matches = ".+")
class ReleasedJournalTests extends ChildJvmSupport {

	/**
	 * With Actuator, Boot parses with Jackson; without, with a simple parser of its own.
	 */
	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void eachReadsAndTrimsWhatTheOtherWrote(boolean jackson) throws Exception {
		Path journal = this.directory.resolve("journal");
		use(jackson ? new Part[] { Part.ACTUATOR } : new Part[0]);
		set("atexit.report.journal=" + journal, "spring.lifecycle.timeout-per-shutdown-phase=100ms");
		ChildJvm today = run((app) -> app.runner(() -> {
			app.gate().hold("a \"quoted\", {odd}: [name\\");
			app.ready();
			App.block();
		}).start());
		today.awaitReady().signal("TERM");
		today.endsWith(70);
		String exit = Files.readAllLines(journal).get(1);
		assertThat(exit).contains("\"cutOff\"", "\"notFinished\"", "\"heldUpBy\"");
		Files.write(journal,
				Stream
					.concat(IntStream.range(0, 120)
						.mapToObj((run) -> exit.replaceFirst("\"start\":\"[^\"]*", "\"start\":\"run " + run)
							.replace("\"totalHooks", "\"provisional\":true,\"totalHooks")), Stream.of(exit))
					.toList());

		useStarter(Path.of(System.getProperty("released.jar")));
		ChildJvm released = run(ReleasedJournalTests::generate42);
		released.endsWith(42);
		assertThat(released.output()).contains("process " + today.pid(), "ended with status 70");
		assertThat(journal).content().contains(exit, "run 22\"").doesNotContain("run 21\"");

		useStarter(Path.of("target/classes").toAbsolutePath());
		assertThat(run(App::start).endsWith(0).output()).contains("process " + released.pid(), "ended with status 42");
		assertThat(journal).content().contains(exit, "run 23\"").doesNotContain("run 22\"");
	}

	private static void generate42(App app) {
		app.generator(42).start();
	}

}
