package dev.atexit.benchmark;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.function.ObjIntConsumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.atexit.ExitHook;
import dev.atexit.ExitHookLimitException;
import dev.atexit.ExitRegistry;
import dev.atexit.ExitScope;
import dev.atexit.HookOptions;
import dev.atexit.internal.beans.HookBeanPostProcessor;
import dev.atexit.internal.exit.ExitParts;
import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.hooks.HookSettings;
import dev.atexit.internal.jvm.JvmProcess;
import dev.atexit.internal.jvm.Ownership;
import dev.atexit.internal.output.actuator.AtExitEndpoint;
import dev.atexit.internal.output.report.ExitLog;
import dev.atexit.internal.output.report.ReportFiles;
import dev.atexit.internal.work.ThreadActivity;
import dev.atexit.internal.work.WorkInFlight;

import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.util.Assert;

/**
 * Ten times the work, or a refusal against a registration: each row is a ratio of two
 * medians, taken in turns in one warm JVM. No row includes the fixed cost of an exit,
 * which would flatter it; hooks are run by closing their scope.
 */
public final class Growth {

	private static final int ROUNDS = 31;

	private static final HookOptions PLAIN = HookOptions.defaults();

	private static final ExitHook HOOK = (exit) -> {
	};

	private Growth() {
	}

	public static void main(String[] args) throws Exception {
		grow("a chain", 900, inScope((scope, size) -> chain(scope, PLAIN, IntStream.range(0, size))));
		grow("a chain, last link first", 900,
				inScope((scope, size) -> chain(scope, PLAIN, IntStream.range(0, size).map((i) -> size - 1 - i))));
		grow("a concurrent chain", 900,
				inScope((scope, size) -> chain(scope, PLAIN.concurrent(true), IntStream.range(0, size))));
		grow("pairs", 400, inScope((scope, size) -> IntStream.range(0, size).forEach((i) -> pair(scope))));
		grow("pairs that hooks register", 300, inScope((scope, size) -> IntStream.range(0, size)
			.forEach((i) -> scope.register("hook", (exit) -> pair(scope)))));
		grow("a chain of hook beans", 300, Growth::beans);
		grow("the endpoint", 1000, Growth::endpoint);
		grow("applications in a journal", 10, Growth::journal);
		compare("1,000 refusals against filling the registry", () -> fill(false), () -> fill(true));
	}

	private static void chain(ExitScope scope, HookOptions options, IntStream links) {
		links.forEach((i) -> scope.register("hook " + i, options.after("hook " + (i - 1)), HOOK));
	}

	private static void pair(ExitScope scope) {
		scope.register("a", HOOK);
		scope.register("b", PLAIN.after("a"), HOOK);
	}

	private static IntFunction<Runnable> inScope(ObjIntConsumer<ExitScope> fill) {
		HookRegistry registry = (HookRegistry) new Starter(HookSettings.MAX_HOOKS, Objects::requireNonNull).registry;
		return (size) -> () -> {
			try (ExitScope scope = registry.openScope("scope")) {
				fill.accept(scope, size);
			}
			Assert.state(registry.size() == 0 && registry.refusals() == 0, "Not every hook ran");
		};
	}

	/** Only the starter's part: Spring's own start and close grow faster than this. */
	private static Runnable beans(int size) {
		DefaultListableBeanFactory beans = new DefaultListableBeanFactory();
		for (int i = 0; i < size; i++) {
			beans.registerBeanDefinition("bean " + i, new RootBeanDefinition(ExitHook.class));
			beans.registerDependentBean("bean " + (i - 1), "bean " + i);
		}
		HookRegistry registry = (HookRegistry) new Starter().registry;
		HookBeanPostProcessor processor = new HookBeanPostProcessor(beans, registry, (name, order, handler) -> {
		}, () -> false, System.err::println);
		return () -> {
			IntStream.range(0, size).forEach((i) -> processor.postProcessAfterInitialization(HOOK, "bean " + i));
			Assert.state(registry.unload(Growth.class.getClassLoader()) == size, "Not every hook ran");
		};
	}

	private static Runnable endpoint(int size) {
		Starter starter = new Starter();
		chain(starter.registry.openScope("scope"), PLAIN, IntStream.range(0, size));
		WorkInFlight work = new WorkInFlight((frames) -> ThreadActivity.UNKNOWN, new ExitLog(null)::failed);
		AtExitEndpoint endpoint = new AtExitEndpoint((HookRegistry) starter.registry, work, ExitSettings.DEFAULTS,
				ExitParts.detached(null, new JvmProcess(Ownership.GUEST)).coordinator::preview, null);
		return () -> Assert.state(endpoint.describe().hooks().size() == size, "Not every hook is listed");
	}

	/** A start on a journal in which each application has 99 runs. */
	private static Runnable journal(int applications) {
		try {
			Path file = Files.createTempFile("journal", "");
			List<String> run = Files.readAllLines(Path.of("../src/test/resources/journal-v1.jsonl")).subList(0, 2);
			Files.write(file,
					IntStream.range(0, applications * 99)
						.boxed()
						.flatMap((i) -> run.stream()
							.map((line) -> line.replace("orders", "app" + i % applications).replace("4711", "" + i)))
						.toList());
			file.toFile().deleteOnExit();
			new File(file + ".lock").deleteOnExit();
			return () -> Objects
				.requireNonNull(ReportFiles.open("app0", null, file, false, new ExitLog(null)).lastExit());
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	private static Runnable fill(boolean thenRefuse) {
		ExitRegistry registry = new Starter(HookSettings.MAX_HOOKS, Objects::requireNonNull).registry;
		Runnable fill = () -> IntStream.range(0, HookSettings.MAX_HOOKS)
			.forEach((i) -> registry.register("upload " + i, HOOK));
		if (!thenRefuse) {
			return fill;
		}
		fill.run();
		return () -> IntStream.range(0, 1000).forEach((i) -> {
			try {
				registry.register("upload", HOOK);
				throw new AssertionError("It was not refused");
			}
			catch (ExitHookLimitException ex) {
				Assert.state(String.valueOf(ex.getMessage()).contains("and the like (10000)"), "The leak is not named");
			}
		});
	}

	private static void grow(String title, int size, IntFunction<Runnable> work) {
		compare(title + ": " + size * 10 + " against " + size, () -> work.apply(size), () -> work.apply(size * 10));
	}

	private static void compare(String title, Supplier<Runnable> base, Supplier<Runnable> other) {
		double[][] millis = new double[2][ROUNDS];
		for (int round = -ROUNDS; round < ROUNDS; round++) {
			millis[0][Math.max(0, round)] = time(base.get());
			millis[1][Math.max(0, round)] = time(other.get());
		}
		Stream.of(millis).forEach(Arrays::sort);
		System.out.printf("%-50s %8.2f ms against %6.2f ms: %.1fx%n", title, millis[1][ROUNDS / 2],
				millis[0][ROUNDS / 2], millis[1][ROUNDS / 2] / millis[0][ROUNDS / 2]);
	}

	private static double time(Runnable work) {
		long start = System.nanoTime();
		work.run();
		return (System.nanoTime() - start) / 1e6;
	}

}
