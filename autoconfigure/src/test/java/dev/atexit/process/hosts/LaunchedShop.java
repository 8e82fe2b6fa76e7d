package dev.atexit.process.hosts;

import java.util.List;

import dev.atexit.ApplicationExit;
import dev.atexit.ExitGate;
import dev.atexit.ExitRegistry;
import dev.atexit.process.App;
import dev.atexit.process.OrdinaryApplication;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ContextRefreshedEvent;

/** An application to launch. Its first argument says what it does beside running. */
@EnableAutoConfiguration
class LaunchedShop {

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
