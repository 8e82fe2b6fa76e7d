package dev.atexit.process;

import java.io.IOException;
import java.util.stream.Stream;

import dev.atexit.internal.context.SpringInternals;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.actuate.context.ShutdownEndpoint;
import org.springframework.context.Lifecycle;
import org.springframework.context.annotation.Bean;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

class SpringInternalsTests extends InternalsSupport {

	@TestFactory
	Stream<DynamicTest> eachHoldsOnThisBoot() throws Exception {
		use(Part.SERVLET, Part.ACTUATOR);
		set("atexit.enabled=false");
		ChildJvm child = run((app) -> {
			checkStart(app);
			App.awaitCue("go on");
			checkEnd(app);
		});
		child.get("/serving").join();
		return testsOf(SpringInternals.class, child.give("go on"));
	}

	private static void checkStart(App app) throws IOException {
		app.source(Probe.class).onInit("first", () -> {
			check("isCalledByRefreshAlone", !SpringInternals.isCalledByRefreshAlone());
			check("isClosing", !SpringInternals.isClosing(Thread.currentThread()));
		})
			.lifecycle(0, () -> check("isCalledByStop", SpringInternals.isCalledByStop() != app.context().isClosed()))
			.onDestroy(() -> {
				check("isCalledByDestroySingletons", SpringInternals.isCalledByDestroySingletons());
				check("isCalledBySpringApplicationExit", SpringInternals.isCalledBySpringApplicationExit());
				check("isClosing", SpringInternals.isClosing(Thread.currentThread()));
			})
			.start();
		check("isCalledByDestroySingletons", !SpringInternals.isCalledByDestroySingletons());
		check("isCalledBySpringApplicationExit", !SpringInternals.isCalledBySpringApplicationExit());
		check("isServing", !SpringInternals.isServing(Thread.currentThread()));
		check("isClosedAtShutdown", SpringInternals.isClosedAtShutdown(app.context())
				&& !SpringInternals.isClosedAtShutdown(new GenericApplicationContext()));
		check("shutdownReply",
				SpringInternals.shutdownReply(ShutdownEndpoint.ShutdownDescriptor.class)
					.getMessage()
					.equals("Shutting down, bye..."));
		app.ready();
	}

	private static void checkEnd(App app) {
		Lifecycle server = SpringInternals.webServer(app.context().getBeanFactory());
		check("webServer", server.isRunning());
		app.context().stop();
		check("webServer", !server.isRunning());
		app.context().start();
		Thread.UncaughtExceptionHandler before = Thread.currentThread().getUncaughtExceptionHandler();
		SpringInternals.installBootsExceptionHandler(new IllegalStateException());
		check("installBootsExceptionHandler", Thread.currentThread().getUncaughtExceptionHandler() != before);
		SpringApplication.getShutdownHandlers()
			.add(() -> check("isBootsShutdownHook", SpringInternals.isBootsShutdownHook(Thread.currentThread())));
		System.exit(SpringApplication.exit(app.context()));
	}

	@RestController
	static class Probe {

		@GetMapping("/serving")
		void serving() {
			check("isServing", SpringInternals.isServing(Thread.currentThread()));
		}

		@Bean
		static @Nullable Runnable nothing() {
			return null;
		}

		@Bean
		static BeanPostProcessor processor() {
			return new dev.atexit.internal.context.RefreshProbe(InternalsSupport::check);
		}

	}

}
