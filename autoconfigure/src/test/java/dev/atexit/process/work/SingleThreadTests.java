package dev.atexit.process.work;

import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** A bean from {@code newSingleThreadExecutor}, whose pool the JDK hides. */
@Tag("slow")
@Tag("java25")
class SingleThreadTests extends ChildJvmSupport {

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void aBacklogOfALibrarysCodeIsAwaitedWithoutAWarning(boolean open) throws Exception {
		set("atexit.background-wait=0s");
		if (open) {
			jvmOptions("--add-opens=java.base/java.util.concurrent=ALL-UNNAMED");
		}
		ChildJvm child = run((app) -> app.bean("tasks", ExecutorService.class, Executors::newSingleThreadExecutor)
			.hook("hook")
			.serveAndThen(() -> {
				ExecutorService tasks = app.context().getBean("tasks", ExecutorService.class);
				CountDownLatch drained = new CountDownLatch(1);
				tasks.execute(MethodHandleProxies.asInterfaceInstance(Runnable.class,
						MethodHandles.publicLookup()
							.findVirtual(CountDownLatch.class, "await", MethodType.methodType(void.class))
							.bindTo(drained)));
				tasks.execute(() -> say("last task"));
				App.thread("other", true, () -> {
					app.outlastTheDrain();
					drained.countDown();
				});
			}));
		child.awaitReady().signal("TERM");
		child.endsWith(143, "last task", "hook");
		assertThat(child.output()).contains("a clean exit").doesNotContain("Unsafe");
	}

	@Test
	void shutdownNowReturnsTheApplicationsOwnTasks() throws Exception {
		ChildJvm child = run((app) -> {
			ExecutorService tasks = app.bean("tasks", ExecutorService.class, Executors::newSingleThreadExecutor)
				.start()
				.getBean("tasks", ExecutorService.class);
			Runnable queued = () -> say("ran");
			tasks.submit(() -> new CountDownLatch(1).await(1, TimeUnit.HOURS));
			tasks.execute(queued);
			say(tasks.shutdownNow().equals(List.of(queued)));
		});
		child.endsWith(0, "true");
	}

}
