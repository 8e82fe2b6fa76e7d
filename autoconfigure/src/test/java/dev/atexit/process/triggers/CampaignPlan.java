package dev.atexit.process.triggers;

import java.io.Serializable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.atexit.ApplicationExit;
import dev.atexit.ExitHold;
import dev.atexit.ExitHook;
import dev.atexit.ExitPhase;
import dev.atexit.ExitRegistry;
import dev.atexit.HookOptions;
import dev.atexit.process.App;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.ExitCodeGenerator;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;

import static dev.atexit.process.App.say;

/**
 * One random application of the campaign.
 *
 * @param moment how many hooks are registered before the trigger; past the last, the
 * start has ended
 */
record CampaignPlan(long seed, List<Hook> hooks, Way trigger, int moment, int delayMillis, boolean generator,
		boolean stuckBean, List<Unit> work) implements Serializable {

	static CampaignPlan of(long seed) {
		RandomGenerator random = new SplittableRandom(seed);
		List<Hook> hooks = new ArrayList<>();
		boolean concurrency = random.nextBoolean();
		boolean mild = random.nextInt(3) == 0;
		for (int count = random.nextInt(1, 13); hooks.size() < count;) {
			Kind kind = (mild || random.nextBoolean()) ? pick(random, Kind.FAST, Kind.SLOW, Kind.NESTING)
					: pick(random, Kind.values());
			hooks.add(new Hook("h" + hooks.size(), kind,
					pick(random, ExitPhase.AFTER_DRAIN, pick(random, ExitPhase.values())), random.nextInt(2),
					concurrency && random.nextInt(4) > 0, null, random.nextInt(4) == 0));
		}
		// An edge that agrees with the order changes only what may overlap.
		for (int i = 0; i + 1 < hooks.size(); i++) {
			Hook hook = hooks.get(i);
			Hook newer = hooks.get(i + 1);
			if (random.nextBoolean() && hook.phase() == newer.phase() && hook.order() == newer.order()) {
				hooks.set(i, new Hook(hook.name(), hook.kind(), hook.phase(), hook.order(), hook.concurrent(),
						newer.name(), hook.scoped()));
			}
		}
		Way trigger = pick(random, Way.values());
		boolean afterStart = trigger == Way.RETURN || (trigger != Way.FAILED_START && random.nextBoolean());
		return new CampaignPlan(seed, hooks, trigger, afterStart ? Integer.MAX_VALUE : random.nextInt(hooks.size()),
				random.nextInt(40), random.nextInt(6) == 0, afterStart && random.nextInt(12) == 0,
				Unit.some(random, afterStart && trigger != Way.RETURN));
	}

	@SafeVarargs
	private static <T> T pick(RandomGenerator random, T... choices) {
		return choices[random.nextInt(choices.length)];
	}

	void play(App app) throws Exception {
		Runtime.getRuntime().addShutdownHook(new Thread(() -> say("JVM hooks")));
		if (this.generator) {
			app.bean("generator", ExitCodeGenerator.class, () -> () -> {
				say("generated");
				return 42;
			});
		}
		if (this.stuckBean) {
			app.onDestroy(() -> {
				say("stuck");
				App.block();
			});
		}
		for (Hook hook : this.hooks) {
			app.onInit(hook.name(), () -> {
				hook.register(app.registry(), app.exit());
				if (this.hooks.indexOf(hook) == this.moment) {
					fire(app.exit());
				}
				Thread.sleep(this.delayMillis / 4);
			});
		}
		app.bean("pool", ThreadPoolTaskExecutor.class, () -> {
			ThreadPoolTaskExecutor pool = new ThreadPoolTaskExecutor();
			pool.setDaemon(true);
			pool.setWaitForTasksToCompleteOnShutdown(this.seed % 2 == 0);
			return pool;
		}).bean("threads", SimpleAsyncTaskExecutor.class, () -> {
			SimpleAsyncTaskExecutor threads = new SimpleAsyncTaskExecutor();
			threads.setDaemon(true);
			return threads;
		});
		app.start();
		if (this.moment == Integer.MAX_VALUE) {
			this.work.forEach((unit) -> unit.begin(app));
			fire(app.exit());
		}
		while (this.trigger != Way.RETURN && !app.context().isClosed()) {
			Thread.sleep(10);
		}
	}

	private void fire(ApplicationExit exit) {
		say("trigger");
		switch (this.trigger) {
			case FAILED_START -> {
				say("requested 1");
				App.fail();
			}
			case EXIT -> {
				say("requested 7");
				exit.exit(7, "campaign");
			}
			case SYSTEM_EXIT -> systemExit(9);
			case REQUEST_ON_THREAD, SYSTEM_EXIT_ON_THREAD -> App.thread("trigger", true, () -> {
				Thread.sleep(this.delayMillis);
				if (this.trigger == Way.SYSTEM_EXIT_ON_THREAD) {
					systemExit(9);
				}
				exit.requestExit(0, "campaign");
			});
			default -> {
				// The test sends the signal, or main returns.
			}
		}
	}

	private static void systemExit(int code) {
		say("System.exit " + code);
		System.exit(code);
	}

	enum Way {

		TERM, INT, HUP, RETURN, FAILED_START, EXIT, SYSTEM_EXIT, REQUEST_ON_THREAD, SYSTEM_EXIT_ON_THREAD;

		@Nullable String signal() {
			return (cleanStatus() != 0) ? name() : null;
		}

		int cleanStatus() {
			return Map.of(TERM, 143, INT, 130, HUP, 129).getOrDefault(this, 0);
		}

	}

	/** A hold, or a task of the executor of that name. Negative time is for ever. */
	record Unit(String name, String kind, int millis) implements Serializable {

		static List<Unit> some(RandomGenerator random, boolean mayHang) {
			return IntStream.range(0, random.nextInt(5))
				.mapToObj((i) -> new Unit("w" + i, pick(random, "hold", "pool", "threads"),
						(mayHang && random.nextInt(16) == 0) ? -1 : random.nextInt(300)))
				.toList();
		}

		void begin(App app) {
			App.Action work = () -> {
				if (this.millis < 0) {
					say("failing");
					App.block();
				}
				Thread.sleep(this.millis);
				say("finished " + this.name);
			};
			if (this.kind.equals("hold")) {
				// On a thread of its own, since the exit excuses one that calls
				// System.exit.
				ExitHold hold = CompletableFuture.supplyAsync(() -> app.gate().hold(this.name)).join();
				App.thread(this.name, true, () -> {
					work.run();
					hold.close();
				});
			}
			else {
				app.context().getBean(this.kind, Executor.class).execute(work::runUnchecked);
			}
			say("taken " + this.name);
		}

		/** Returns what a report calls it. */
		String label() {
			return "'" + (this.kind.equals("hold") ? this.name : this.kind) + "'";
		}

	}

	enum Kind {

		FAST, SLOW, NESTING, THROWING, HANGING, HANGING_WITHOUT_TIMEOUT, SYSTEM_EXITING, REQUESTING

	}

	record Hook(String name, Kind kind, ExitPhase phase, int order, boolean concurrent, @Nullable String after,
			boolean scoped) implements Serializable {

		void register(ExitRegistry registry, ApplicationExit exit) {
			HookOptions options = HookOptions.defaults()
				.phase(this.phase)
				.order(this.order)
				.concurrent(this.concurrent)
				.after(Stream.ofNullable(this.after).toArray(String[]::new))
				.timeout(Duration.ofMillis((this.kind == Kind.HANGING) ? 300 : 0));
			ExitHook hook = (event) -> run(registry, exit);
			if (this.scoped) {
				registry.openScope("scope").register(this.name, options, hook);
			}
			else {
				registry.register(this.name, options, hook);
			}
			say("accepted " + this.name);
		}

		private void run(ExitRegistry registry, ApplicationExit exit) throws InterruptedException {
			say("began " + this.name);
			int code = 20 + Integer.parseInt(this.name.replaceAll("\\D", ""));
			switch (this.kind) {
				case SLOW -> Thread.sleep(30);
				case NESTING -> new Hook(this.name + "n", Kind.FAST, ExitPhase.AFTER_DRAIN, this.order, this.concurrent,
						null, false)
					.register(registry, exit);
				case THROWING -> {
					say("failing");
					App.fail();
				}
				case HANGING, HANGING_WITHOUT_TIMEOUT -> {
					say("failing");
					App.block();
				}
				case SYSTEM_EXITING -> systemExit(code);
				case REQUESTING -> {
					say("requested " + code);
					exit.requestExit(code, "hook");
				}
				default -> Thread.yield();
			}
			say("ended " + this.name);
		}

	}

}
