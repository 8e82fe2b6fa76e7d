package dev.atexit.process.hosts;

import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

import dev.atexit.Exit;
import dev.atexit.ExitHook;
import dev.atexit.ExitHooks;
import dev.atexit.ExitRequestedException;
import dev.atexit.autoconfigure.AtExitAutoConfiguration;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import dev.atexit.test.ExitTester;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.cloud.context.restart.RestartEndpoint;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.core.io.DefaultResourceLoader;
import org.springframework.util.ReflectionUtils;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** Nothing but an exit runs a hook or ends the process. */
@Tag("slow")
class NoSurpriseTests extends ChildJvmSupport {

	@Test
	@Tag("long")
	void stopStartPauseAndRestartAreNoExits() throws Exception {
		useWeb(Part.SERVLET);
		set("management.server.port=0", "management.server.address=127.0.0.1");
		ChildJvm child = run((app) -> {
			ConfigurableApplicationContext context = app.hookInEachPhase().onDestroy(() -> say("destroyed")).start();
			context.stop();
			context.start();
			context.pause();
			context.restart();
			context.stop();
			say("stopped");
			app.exit().requestExit(0, "now");
		});
		child.endsWith(0, "stopped", "BEFORE_DRAIN", "AFTER_DRAIN", "destroyed", "AFTER_CLOSE");
	}

	@Test
	@Tag("long")
	void springCloudsRefreshAndPauseAreNoExits() throws Exception {
		useWeb(Part.SERVLET);
		use(Part.CLOUD);
		set("atexit.exit-on=context-closed");
		set("spring.cloud.compatibility-verifier.enabled=false", "management.endpoint.restart.enabled=true",
				"management.endpoint.pause.enabled=true", "management.endpoints.access.default=unrestricted");
		ChildJvm child = run((app) -> {
			app.source(CloudBeans.class).start();
			app.ready();
			App.awaitFile("pause");
			RestartEndpoint restart = app.context().getBean(RestartEndpoint.class);
			restart.getPauseEndpoint().pause();
			restart.getResumeEndpoint().resume();
			say("resumed");
		});
		assertThat(child.post("/actuator/refresh").statusCode()).isEqualTo(200);
		child.createFile("pause").awaitSaid("resumed").signal("TERM").endsWith(143, "resumed", "rebound bean");
		assertThat(child.output()).containsOnlyOnce("The bean 'refreshed' is not a singleton");
	}

	@Test
	void anotherThreadThatWaitsForAllOthersIsNoDeadlock() throws Exception {
		ChildJvm child = run((app) -> {
			app.hook("hook").start();
			App.thread("waits-for-all", false, () -> {
				for (Thread thread : Thread.getAllStackTraces().keySet()) {
					if (!thread.isDaemon() && thread != Thread.currentThread()
							&& !thread.getName().equals("DestroyJavaVM")) {
						thread.join();
					}
				}
			});
		});
		child.endsWith(0, "hook");
	}

	@ParameterizedTest
	@ValueSource(strings = { "spring.main.register-shutdown-hook=false", "atexit.owns-process=false" })
	void whereTheProcessIsNotOursAnExitOnlyClosesTheContext(String property) throws Exception {
		set(property);
		ChildJvm child = run((app) -> {
			app.hook("hook").start();
			say("status " + ExitTester.of(app.exit()).exit(7, "asked").status());
			App second = app.another().hook("not run");
			second.start();
			try {
				second.exit().halt(8);
			}
			catch (ExitRequestedException ex) {
				say("halted with " + ex.getCode());
			}
		});
		child.endsWith(0, "hook", "status 7", "halted with 8");
	}

	@Test
	@Tag("long")
	void devToolsRestartsRunTheHooksOnceEachAndKeepTheJvm() throws Exception {
		use(Part.DEVTOOLS, Part.SERVLET);
		set("atexit.exit-on=context-closed");
		set("spring.devtools.restart.additional-paths=" + Files.createDirectory(this.directory.resolve("watched")),
				"spring.devtools.restart.poll-interval=200ms", "spring.devtools.restart.quiet-period=50ms");
		ChildJvm child = run((app) -> {
			int start = Integer.getInteger("starts", 0);
			app.onInit("count", () -> System.setProperty("starts", String.valueOf(start + 1)))
				.hook("hook " + start)
				.onInit("second start fails", (start == 1) ? App::fail : () -> {
				})
				.start();
			say("started " + start);
		}).awaitSaid("started 0");
		Files.createFile(this.directory.resolve("watched/first change"));
		child.awaitOutput("Application run failed");
		// The watcher of a failed restart starts a moment later, and sees only later
		// changes.
		await().pollInterval(Duration.ofSeconds(1))
			.atMost(Duration.ofMinutes(1))
			.until(() -> child.output().split("Starting App").length > 3
					|| Files.createTempFile(this.directory.resolve("watched"), "change", "") == null);
		child.awaitSaid("started 2")
			.signal("TERM")
			.endsWith(143, "started 0", "hook 0", "hook 1", "started 2", "hook 2");
	}

	@Test
	@Tag("long")
	void aHundredContextsLeaveNothingBehind() throws Exception {
		jvmOptions("--add-opens=java.base/java.lang=ALL-UNNAMED",
				"--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED");
		set("atexit.abort.on-uncaught=all", "logging.level.root=warn");
		ChildJvm child = run((app) -> {
			new SpringApplicationBuilder(Object.class).run(app.arguments()).close();
			List<Object> before = installed();
			List<WeakReference<ClassLoader>> loaders = new ArrayList<>();
			for (int i = 0; i < 100; i++) {
				ClassLoader loader = new URLClassLoader(new URL[0]);
				loaders.add(new WeakReference<>(loader));
				new SpringApplicationBuilder(AtExitAutoConfiguration.class)
					.resourceLoader(new DefaultResourceLoader(loader))
					.initializers((context) -> context.getBeanFactory()
						.registerSingleton("hook", ExitHooks.flush(System.out)))
					.run(app.arguments())
					.close();
			}
			await().pollInSameThread()
				.dontCatchUncaughtExceptions()
				.untilAsserted(() -> assertThat(installed()).isEqualTo(before));
			try {
				say(new long[Integer.MAX_VALUE / 2].length);
			}
			catch (OutOfMemoryError ex) {
				// That has cleared the soft references of Spring's caches.
				say(loaders.stream().filter((loader) -> loader.get() != null).count() + " class loaders left");
			}
		});
		child.endsWith(0, "0 class loaders left");
	}

	private static List<Object> installed() throws ClassNotFoundException {
		Set<String> threads = Thread.getAllStackTraces()
			.keySet()
			.stream()
			.map(Thread::getName)
			.filter((name) -> !name.startsWith("background-preinit"))
			.collect(Collectors.toSet());
		return Arrays.asList(threads, copyOf("java.lang.ApplicationShutdownHooks", "hooks"),
				copyOf("jdk.internal.misc.Signal", "handlers"), Thread.getDefaultUncaughtExceptionHandler(),
				Thread.currentThread().getUncaughtExceptionHandler());
	}

	private static Map<Object, Object> copyOf(String type, String field) throws ClassNotFoundException {
		Field found = ReflectionUtils.findField(Class.forName(type), field);
		ReflectionUtils.makeAccessible(found);
		return new HashMap<>((Map<?, ?>) ReflectionUtils.getField(found, null));
	}

	static class CloudBeans {

		@Bean
		@ConfigurationProperties("rebound")
		ExitHook rebound() {
			return new Rebound();
		}

		@Bean
		@org.springframework.cloud.context.config.annotation.RefreshScope
		ExitHook refreshed() {
			return (exit) -> say("refresh-scoped bean");
		}

	}

	static class Rebound implements ExitHook {

		@Override
		public void onExit(Exit exit) {
			say("rebound bean");
		}

	}

}
