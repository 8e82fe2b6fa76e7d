package dev.atexit.process.reports;

import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import org.apache.catalina.core.StandardServer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

import org.springframework.core.task.support.TaskExecutorAdapter;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** Which entries of {@code atexit.loops} the log and the preview suggest. */
@Tag("slow")
class AdviceTests extends ChildJvmSupport {

	@Test
	void aWrappedPoolWithABacklogGetsTheRemedyForAJobAndNoEntry() throws Exception {
		set("spring.lifecycle.timeout-per-shutdown-phase=300ms");
		ChildJvm child = run((app) -> app
			.bean("mails", Executor.class, () -> new TaskExecutorAdapter(Executors.newFixedThreadPool(2)))
			.serveAndThen(() -> IntStream.range(0, 6)
				.forEach((i) -> app.context().getBean("mails", Executor.class).execute(App::block))));
		child.awaitReady().signal("TERM");
		child.endsWith(70);
		assertThat(child.output()).contains("2 times a task of 'mails' at").doesNotContain("atexit.loops");
		assertThat(child.output().lines().filter((line) -> line.contains("Exit ("))).singleElement()
			.asString()
			.contains(
					"Cut off: 4 queued tasks of 'mails', which never ran (raise spring.lifecycle.timeout-per-shutdown-phase");
	}

	@Test
	@Tag("long")
	void aLibrarysLoopIsSuggestedAndARequestIsNot() throws Exception {
		useWeb(Part.SERVLET);
		set("spring.lifecycle.timeout-per-shutdown-phase=200ms", "spring.task.execution.mode=force");
		ChildJvm child = run((app) -> app.source(Export.class)
			.serveAndThen(
					() -> app.context().getBean("applicationTaskExecutor", Executor.class).execute(librarysLoop())));
		child.get("/export");
		String entry = "org.apache.catalina.core.StandardServer.await";
		assertThat(child.awaitSaid("export began").get("/actuator/atexit").join().body()).contains("\"running\":2",
				"\"mayBeLoops\":[\"" + entry + "\"]");
		assertThat(child.signal("TERM")
			.endsWith(70, "export began")
			.output()
			.lines()
			.filter((line) -> line.contains("atexit.loops"))).isNotEmpty()
			.allMatch((line) -> line.endsWith("atexit.loops=" + entry));
	}

	/** Without a port, Tomcat's wait for a shutdown command is an endless loop. */
	private static Runnable librarysLoop() {
		StandardServer server = new StandardServer();
		server.setPort(-1);
		return server::await;
	}

	@RestController
	static class Export {

		@GetMapping("/export")
		Callable<String> export() {
			return () -> {
				say("export began");
				App.block();
				return "";
			};
		}

	}

}
