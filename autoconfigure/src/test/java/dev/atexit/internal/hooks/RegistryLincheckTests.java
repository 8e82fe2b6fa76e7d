package dev.atexit.internal.hooks;

import java.time.Duration;
import java.util.Map;

import dev.atexit.ExitHook;
import dev.atexit.ExitRegistration;
import dev.atexit.ExitScope;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.datastructures.Operation;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;

/** Concurrent calls on a registry with three places look as if they came one by one. */
@Tag("slow")
@Isolated("Beside child JVMs, Lincheck's threads wait for a core at every switch")
@Tag("long")
public class RegistryLincheckTests {

	private final HookRegistry registry = new HookRegistry(new HookSettings(3, 1, Duration.ZERO, Map.of()),
			new HookListener() {
			}, null);

	private final ExitHook hook = (exit) -> {
	};

	private final ExitScope scope = this.registry.openScope("scope");

	/** Not in the scope: Lincheck replaces identity hashes only after the constructor. */
	private final ExitRegistration handle = this.registry.register("first", this.hook);

	@Operation
	public boolean tryRegister() {
		return this.registry.tryRegister("hook", this.hook).isPresent();
	}

	@Operation
	public void registerInScope() {
		this.scope.register("scoped", this.hook);
	}

	@Operation
	public boolean cancelByHandle() {
		return this.handle.cancel();
	}

	@Operation
	public int cancelByHook() {
		return this.registry.cancel(this.hook);
	}

	@Operation
	public int size() {
		return this.registry.size();
	}

	@Operation
	public void stop() {
		this.registry.stop();
	}

	@Test
	void everyInterleavingIsLinearizable() {
		new ModelCheckingOptions().iterations(10)
			.invocationsPerIteration(40)
			.loopBound(1000)
			.threads(2)
			.actorsPerThread(3)
			.actorsBefore(1)
			.actorsAfter(1)
			.check(getClass());
	}

}
