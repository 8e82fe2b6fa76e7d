package dev.atexit.internal.actuator;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

import dev.atexit.ExitPhase;
import dev.atexit.HookOptions;
import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.hooks.HookSettings;
import dev.atexit.internal.hooks.PendingHook;
import dev.atexit.internal.report.LastExit;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.work.Guesses;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkPreview;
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

	private final @Nullable LastExit lastExit;

	public AtExitEndpoint(HookRegistry registry, WorkInFlight work, ExitSettings settings,
			@Nullable LastExit lastExit) {
		this.registry = registry;
		this.work = work;
		this.settings = settings;
		this.lastExit = lastExit;
	}

	@ReadOperation
	public Description describe() {
		List<Hook> hooks = this.registry.pendingHooks().stream().map(Hook::of).toList();
		HookSettings limits = this.registry.settings;
		return new Description(hooks, this.work.gate().holds().stream().map(Hold::of).toList(),
				preview(!hooks.isEmpty()).sources().stream().map(AtExitEndpoint::describe).toList(),
				new Limit(hooks.size(), limits.maxHooks(), this.registry.refusals()),
				new TimeBudget(this.settings.deadline().toString(), this.settings.reserve().toString(),
						this.settings.drainDelay().toString(), limits.defaultTimeout().toString(),
						this.settings.overtime().isZero(), this.settings.haltAfter().toString()),
				this.work.guesses() == Guesses.ON, this.lastExit);
	}

	private WorkPreview preview(boolean hasHooks) {
		Duration deadline = this.settings.deadline();
		return new WorkPreview(this.work, this.settings.work(), deadline,
				(hasHooks || this.settings.overtime().isZero()) ? deadline.minus(this.settings.reserve())
						: this.settings.haltAfter());
	}

	/** It is a map, since no record can have a component named "wait". */
	private static Map<String, Object> describe(WorkPreview.Source source) {
		WorkKind kind = source.kind();
		Map<String, Object> fields = new LinkedHashMap<>();
		fields.put("name", Text.line(source.name()));
		fields.put("kind", (kind == null) ? "not watched" : (kind == WorkKind.KNOWN_WORK) ? "known work"
				: (kind == WorkKind.BACKGROUND) ? "background thread" : "task");
		fields.put("running", source.running());
		fields.put("queued", source.queued());
		Optional.ofNullable(source.longestWait()).ifPresent((wait) -> fields.put("wait", wait.toString()));
		fields.put("mayBeLoops", source.loopEntries().stream().map(Text::line).toList());
		return fields;
	}

	/** The reply. Times are in ISO 8601. */
	public record Description(List<Hook> hooks, List<Hold> holds, List<Map<String, Object>> work, Limit limit,
			TimeBudget budget, boolean guessLoops, @Nullable LastExit lastExit) implements OperationResponseBody {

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
	 * @param deadline when the hooks must have run, whether or not the user has set a
	 * deadline
	 * @param deadlineIsSet whether {@code atexit.deadline} is set
	 * @param haltAfter when the process is halted
	 */
	public record TimeBudget(String deadline, String reserve, String drainDelay, String hookTimeout,
			boolean deadlineIsSet, String haltAfter) {

	}

}
