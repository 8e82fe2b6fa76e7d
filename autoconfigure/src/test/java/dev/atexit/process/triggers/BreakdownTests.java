package dev.atexit.process.triggers;

import java.io.IOException;
import java.nio.file.Path;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Script;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

import org.springframework.util.FileSystemUtils;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/**
 * The starter's classes can no longer be loaded. {@code replaced-jar.sh} does so to the
 * sample.
 */
@Tag("slow")
class BreakdownTests extends ChildJvmSupport {

	private Path classes;

	@BeforeEach
	void useACopyOfTheStarter() throws IOException {
		this.classes = this.directory.resolve("copy");
		FileSystemUtils.copyRecursively(Path.of("target/classes"), this.classes);
		useStarter(this.classes);
	}

	private ChildJvm runAndLoseTheStarter(Script script) throws IOException {
		ChildJvm child = run(script).awaitReady();
		FileSystemUtils.deleteRecursively(this.classes);
		return child;
	}

	@Test
	void onASignalTheBeansAreStillStoppedAndDestroyed() throws Exception {
		ChildJvm child = runAndLoseTheStarter(
				(app) -> app.hook("hook").lifecycle(0, () -> say("stopped")).onDestroy(() -> say("destroyed")).serve());
		child.signal("TERM");
		child.endsWith(70, "stopped", "destroyed");
		assertThat(child.output()).containsOnlyOnce("jar was replaced");
	}

	@Test
	void aPlainCloseLeavesTheProcessRunning() throws Exception {
		set("atexit.deadline=1s");
		ChildJvm child = runAndLoseTheStarter((app) -> app.onDestroy(() -> say("destroyed")).serveAndThen(() -> {
			app.ready();
			App.awaitFile("close");
			app.context().close();
			Thread.sleep(2000);
			say("went on");
		}));
		child.createFile("close");
		child.endsWith(0, "destroyed", "went on");
		assertThat(child.output()).containsOnlyOnce("jar was replaced");
	}

	@Test
	void aRequestedExitKeepsItsCode() throws Exception {
		ChildJvm child = runAndLoseTheStarter((app) -> app.onDestroy(() -> say("destroyed")).serveAndThen(() -> {
			app.ready();
			App.awaitFile("exit");
			app.exit().requestExit(75, "redeploy");
		}));
		child.createFile("exit");
		child.endsWith(75, "destroyed");
	}

}
