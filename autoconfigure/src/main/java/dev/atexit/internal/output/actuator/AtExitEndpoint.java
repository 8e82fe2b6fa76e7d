package dev.atexit.internal.output.actuator;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;

import dev.atexit.ExitPhase;
import dev.atexit.HookOptions;
import dev.atexit.internal.exit.ExitPreview;
import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.hooks.HookSettings;
import dev.atexit.internal.hooks.PendingHook;
import dev.atexit.internal.output.report.LastExit;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.actuate.endpoint.OperationResponseBody;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;

/** Shows what an exit would do now, and how the last one went. */
@Endpoint(id = "atexit")
public class AtExitEndpoint {

	private final HookRegistry registry;

	private final WorkInFlight work;

	private final ExitSettings settings;

	private final Supplier<ExitPreview> previews;

	private final @Nullable LastExit lastExit;

	public AtExitEndpoint(HookRegistry registry, WorkInFlight work, ExitSettings settings,
			Supplier<ExitPreview> previews, @Nullable LastExit lastExit) {
		this.previews = previews;
		this.registry = registry;
		this.work = work;
		this.settings = settings;
		this.lastExit = lastExit;
	}

	@ReadOperation
	public Description describe() {
		List<Hook> hooks = this.registry.pendingHooks().stream().map(Hook::of).toList();
		HookSettings limits = this.registry.settings;
		ExitPreview preview = this.previews.get();
		return new Description(hooks, this.work.gate().holds().stream().map(Hold::of).toList(),
				new WorkPreview(this.work, preview).rows(),
				new Limit(hooks.size(), limits.maxHooks(), this.registry.refusals()),
				new TimeBudget(preview.limit().toString(), this.settings.deadline().toString(),
						this.settings.reserve().toString(), this.settings.drainDelay().toString(),
						limits.defaultTimeout().toString(), this.settings.setDeadline() != null,
						this.settings.haltAfter().toString()),
				this.lastExit);
	}

	/** The reply. Times are in ISO 8601. */
	public record Description(List<Hook> hooks, List<Hold> holds, List<Map<String, Object>> work, Limit limit,
			TimeBudget budget, @Nullable LastExit lastExit) implements OperationResponseBody {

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

	/** An open hold, and the thread that took it. */
	public record Hold(String name, String thread) {

		static Hold of(WorkItem hold) {
			return new Hold(Text.line(hold.name()), Text.line(Objects.requireNonNull(hold.thread()).getName()));
		}

	}

	/** The use of {@code atexit.max-hooks}. */
	public record Limit(int pending, int max, long refused) {

	}

	/**
	 * The times that bound an exit.
	 *
	 * @param limit when the waits for work would end after SIGTERM
	 * @param deadline when the hooks must have run, whether or not the user has set a
	 * deadline
	 * @param deadlineIsSet whether {@code atexit.deadline} is set
	 * @param haltAfter when the process is halted
	 */
	public record TimeBudget(String limit, String deadline, String reserve, String drainDelay, String hookTimeout,
			boolean deadlineIsSet, String haltAfter) {

	}

}
