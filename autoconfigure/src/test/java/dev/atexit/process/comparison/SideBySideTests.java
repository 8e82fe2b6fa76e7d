package dev.atexit.process.comparison;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.OrdinaryApplication;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Ordinary applications, with no hook and no {@code atexit.*} setting, each run with Boot
 * alone and with the starter. They are what {@link ComparisonTests} does not generate.
 * They mostly wait, so all run at once.
 */
@Tag("slow")
@Tag("long")
class SideBySideTests {

	/** Starting a JVM is the only part that needs a core. */
	private final Semaphore starts = new Semaphore(2, true);

	private final ExecutorService runs = Executors.newCachedThreadPool();

	@TempDir
	Path directory;

	@TestFactory
	Stream<DynamicTest> theStarterFinishesAllThatBootAloneDoes() {
		List<DynamicTest> tests = new ArrayList<>();
		for (OrdinaryApplication application : OrdinaryApplication.all()) {
			Future<ChildJvm> alone = this.runs.submit(() -> run(application, false));
			Future<ChildJvm> with = this.runs.submit(() -> run(application, true));
			tests.add(DynamicTest.dynamicTest(application.name(), () -> {
				assertThat(alone.get().said()).as(alone.get()::output).contains("finished");
				assertThat(with.get().said()).as(with.get()::output)
					.containsExactlyInAnyOrderElementsOf(alone.get().said());
				assertThat(with.get().status()).as(with.get()::output)
					.isEqualTo(alone.get().status())
					.isEqualTo(application.status());
			}));
		}
		return tests.stream();
	}

	private ChildJvm run(OrdinaryApplication application, boolean withStarter) throws Exception {
		ChildJvmSupport jvms = ChildJvmSupport.in(this.directory);
		application.setUp().accept(jvms);
		if (!withStarter) {
			jvms.leaveOutTheStarter();
		}
		try {
			ChildJvm child;
			this.starts.acquire();
			try {
				child = jvms.run(application.script());
				application.ending().accept(child);
			}
			finally {
				this.starts.release();
			}
			child.status();
			assertThat(child.output().contains("Exit begins")).as(child::output).isEqualTo(withStarter);
			return child;
		}
		finally {
			jvms.endChildren();
		}
	}

	@AfterEach
	void endTheRuns() throws InterruptedException {
		this.runs.shutdownNow();
		this.runs.awaitTermination(1, TimeUnit.MINUTES);
	}

}
