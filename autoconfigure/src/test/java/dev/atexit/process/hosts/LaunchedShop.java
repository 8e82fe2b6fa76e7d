package dev.atexit.process.hosts;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;

import dev.atexit.ApplicationExit;
import dev.atexit.ExitGate;
import dev.atexit.ExitRegistry;
import dev.atexit.process.App;
import dev.atexit.process.OrdinaryApplication;
import dev.atexit.process.Part;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.core.task.VirtualThreadTaskExecutor;

/** An application to launch. Its first argument says what it does beside running. */
@EnableAutoConfiguration
public class LaunchedShop {

	/** Loads it as a test runner with a class loader does, with only those libraries. */
	public static Class<?> withOnly(Part... parts) throws IOException, ClassNotFoundException {
		return with((entry) -> true, parts);
	}

	static Class<?> with(Predicate<Path> wanted, Part... parts) throws IOException, ClassNotFoundException {
		List<URL> urls = new ArrayList<>();
		for (Path entry : Part.classPath(Set.of(parts)).stream().filter(wanted).toList()) {
			urls.add(entry.toUri().toURL());
		}
		try (URLClassLoader loader = new URLClassLoader(urls.toArray(URL[]::new), null)) {
			return loader.loadClass(LaunchedShop.class.getName());
		}
	}

	public static void main(String[] arguments) {
		System.out.println("Process " + ProcessHandle.current().pid() + " has " + List.of(arguments));
		if (arguments[0].equals("hangs")) {
			App.block();
		}
		SpringApplication application = new SpringApplication(LaunchedShop.class);
		application.setKeepAlive(!arguments[0].equals("ends") && !arguments[0].equals("throws"));
		application.addListeners((event) -> {
			if (event instanceof ContextRefreshedEvent refreshed) {
				prepare(arguments[0], (ConfigurableApplicationContext) refreshed.getApplicationContext());
			}
		});
		application.addListeners((event) -> {
			if (event instanceof ApplicationStartedEvent) {
				runAs(arguments[0]);
			}
		});
		application.run(arguments);
	}

	private static void runAs(String part) {
		if (part.equals("throws")) {
			App.fail();
		}
		if (part.equals("calls System.exit")) {
			System.exit(3);
		}
		if (part.equals("never returns")) {
			System.out.println("Working with " + System.getProperty("shelf") + " and " + System.getenv("AISLE"));
			App.block();
		}
	}

	private static void prepare(String part, ConfigurableApplicationContext context) {
		Runnable step = switch (part) {
			case "fails" -> App::fail;
			case "holds" -> () -> context.getBean(ExitGate.class).hold("the import");
			case "saves" -> () -> onExit(context, () -> System.out.println("Saved für später"));
			case "aborts" -> () -> onExit(context, () -> context.getBean(ApplicationExit.class).abort("corrupt"));
			case "halts" -> () -> onExit(context, () -> context.getBean(ApplicationExit.class).halt(0));
			case "has a stuck JVM hook" -> () -> OrdinaryApplication.jvmHook(App::block);
			case "starts a process" ->
				((App.Action) () -> new ProcessBuilder("sh", "-c", "sleep 600 & echo $! sleeps; wait").inheritIO()
					.start())::runUnchecked;
			case "prints a lot" -> () -> {
				IntStream.range(0, 1000).forEach((i) -> System.out.println("x".repeat(100_000)));
				System.out.println("The last line");
			};
			case "sends a mail" -> () -> new VirtualThreadTaskExecutor().execute(((App.Action) () -> {
				while (!context.isClosed()) {
					Thread.sleep(10);
				}
				Thread.sleep(2000);
				System.out.println("Sent");
			})::runUnchecked);
			case "loses work" -> () -> {
				context.getBean(ExitGate.class).hold("the import");
				onExit(context, () -> {
					throw new Unsaved();
				});
			};
			default -> Thread::yield;
		};
		step.run();
	}

	private static void onExit(ConfigurableApplicationContext context, Runnable action) {
		context.getBean(ExitRegistry.class).register("save", (exit) -> action.run());
	}

	/** An exception that cannot be serialized. */
	static class Unsaved extends RuntimeException {

		final Object connection = new Object();

		Unsaved() {
			super("not saved", new IllegalStateException("disk full"));
		}

	}

}
