package dev.atexit.internal.hooks;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

import dev.atexit.ExitCause;
import dev.atexit.ExitHook;
import dev.atexit.ExitPhase;
import dev.atexit.ExitRegistration;
import dev.atexit.HookOptions;

/** A registry, and a record of what its hooks did. */
abstract class RegistrySupport implements HookListener {

	static final HookOptions DEFAULTS = HookOptions.defaults();

	final List<String> ran = new CopyOnWriteArrayList<>();

	final List<String> heard = new CopyOnWriteArrayList<>();

	HookRegistry registry = registry(32, 64);

	HookRegistry registry(int maxHooks, int maxConcurrency) {
		return new HookRegistry(new HookSettings(maxHooks, maxConcurrency, Duration.ofSeconds(20), Map.of()), this,
				getClass().getClassLoader());
	}

	ExitHook saying(String name) {
		return (exit) -> this.ran.add(name);
	}

	ExitRegistration add(String name, HookOptions options) {
		return this.registry.register(name, options, saying(name));
	}

	ExitRegistration add(String name) {
		return add(name, DEFAULTS);
	}

	HookRun beginExit() {
		return this.registry.beginExit(new RunReason(ExitCause.REQUESTED, "test", () -> 0), TimeLimit.NONE);
	}

	/** Runs the phases, and returns each hook's name and outcome. */
	List<String> exit() {
		HookRun run = beginExit();
		Stream.of(ExitPhase.values()).forEach(run::run);
		run.finish();
		return run.results().stream().map((result) -> result.name() + " " + result.outcome()).toList();
	}

	@Override
	public void hookFailed(HookResult result) {
		this.heard.add(result.name() + " " + result.outcome());
	}

	@Override
	public void nearlyFull(int pending, int limit, String topNames) {
		this.heard.add(pending + " of " + limit + ": " + topNames);
	}

}
