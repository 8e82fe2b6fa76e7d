package dev.atexit.internal.actuator;

import java.util.List;

import dev.atexit.ExitPhase;
import dev.atexit.HookOptions;
import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.hooks.PendingHook;
import dev.atexit.internal.hooks.Text;
import dev.atexit.internal.spring.ExitRuntime;
import dev.atexit.internal.spring.LastExit;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.actuate.endpoint.OperationResponseBody;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;

/** Shows what an exit would do now, and how the last one went. */
@Endpoint(id = "atexit")
public class AtExitEndpoint {

	private final ExitRuntime runtime;

	public AtExitEndpoint(ExitRuntime runtime) {
		this.runtime = runtime;
	}

	@ReadOperation
	public Description describe() {
		HookRegistry registry = this.runtime.registry();
		ExitSettings settings = this.runtime.settings();
		List<Hook> hooks = registry.pendingHooks().stream().map(Hook::of).toList();
		return new Description(hooks, new Limit(hooks.size(), registry.settings().maxHooks(), registry.refusals()),
				new TimeBudget(settings.deadline().toString(), settings.reserve().toString(),
						settings.drainDelay().toString(), registry.settings().defaultTimeout().toString()),
				this.runtime.lastExit().orElse(null));
	}

	/** The reply. Times are in ISO 8601. */
	public record Description(List<Hook> hooks, Limit limit, TimeBudget budget,
			@Nullable LastExit lastExit) implements OperationResponseBody {

	}

	/** A pending hook. An unordered one has no order. */
	public record Hook(String name, ExitPhase phase, @Nullable Integer order, String timeout, boolean concurrent,
			List<String> after, @Nullable String scope, String className) {

		static Hook of(PendingHook hook) {
			HookOptions options = hook.options();
			return new Hook(Text.line(hook.name()), options.getPhase(),
					(options.getOrder() != Integer.MAX_VALUE) ? options.getOrder() : null, hook.timeout().toString(),
					options.isConcurrent(), options.getAfter().stream().map(Text::line).toList(),
					(hook.scope() != null) ? Text.line(hook.scope()) : null, hook.type());
		}

	}

	/** The use of {@code atexit.max-hooks}. */
	public record Limit(int pending, int max, long refused) {

	}

	/** The times that bound an exit. */
	public record TimeBudget(String deadline, String reserve, String drainDelay, String hookTimeout) {

	}

}
