package dev.atexit.internal.work;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.atexit.internal.support.Nanos;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

import static org.assertj.core.api.Assertions.assertThat;

/** The decision, row by row. The wait began at second 0, with the default settings. */
class WaitDecisionTests {

	private static final ShutdownPolicy PERIOD_OF_30 = new ShutdownPolicy(ShutdownPolicy.Ending.LEAVES,
			Duration.ofSeconds(30), "period");

	private static final ShutdownPolicy PERIOD_OF_4 = new ShutdownPolicy(ShutdownPolicy.Ending.LEAVES,
			Duration.ofSeconds(4), "period");

	static Stream<Arguments> knownWorkAndTasks() {
		return Stream.of(row("with no work, holds are refused first", at(0).gateOpen(), "REFUSE_HOLDS"),
				row("and then the wait is over", at(0), "GO_ON"),
				row("a task is awaited until the deadline", at(1).gateOpen().with(WorkKind.TASK),
						"WAIT_IN_FULL until 25"),
				row("and is then cut off", at(25).gateOpen().with(WorkKind.TASK),
						"REFUSE_HOLDS, CUT_OFF atexit.deadline"),
				row("a hook's turn cuts it sooner", at(20).hooks().outOfTime().with(WorkKind.KNOWN_WORK),
						"GO_ON, CUT_OFF atexit.deadline"),
				row("work that waits for the exit is given up at once", at(0).blocked().with(WorkKind.TASK),
						"GO_ON, CUT_OFF"),
				row("an open hold does not keep the gate open", at(0).gateOpen().hold(), "REFUSE_HOLDS"),
				row("it has the lifecycle timeout", at(1).hold(), "WAIT_IN_FULL until 30"),
				row("and no more", at(30).hold(), "GO_ON, CUT_OFF " + WaitSettings.PHASE_TIMEOUT));
	}

	static Stream<Arguments> periods() {
		return Stream.of(
				row("half of a period is kept", at(1).with(PERIOD_OF_30, WorkKind.TASK), "WAIT_IN_FULL until 15"),
				row("for the bean's own wait", at(15).with(PERIOD_OF_30, WorkKind.TASK), "GO_ON"),
				row("but not after the shutdown code has run",
						at(15).code(WaitFacts.ShutdownCode.HAS_RUN).with(PERIOD_OF_30, WorkKind.TASK_FROM_START),
						"WAIT_IN_FULL until 25"),
				row("nor before hooks", at(1).hooks().with(PERIOD_OF_30, WorkKind.TASK), "WAIT_IN_FULL until 30"),
				row("whose turn it ends", at(4).hooks().with(PERIOD_OF_4, WorkKind.TASK), "GO_ON, CUT_OFF period"),
				row("a short period leads to the usual close", at(2).with(PERIOD_OF_4, WorkKind.TASK_FROM_START),
						"GO_ON"));
	}

	static Stream<Arguments> shutdownCode() {
		String waits = "WAIT_IN_FULL until 25";
		return Stream.of(
				row("a task from the start has the background wait", at(4).with(WorkKind.TASK_FROM_START), waits),
				row("then holds are refused", at(5).gateOpen().hold().with(WorkKind.TASK_FROM_START),
						"REFUSE_HOLDS until 25"),
				row("and the code runs", at(5).with(WorkKind.TASK_FROM_START), "RUN_SHUTDOWN_CODE until 25"),
				row("but once only", at(6).code(WaitFacts.ShutdownCode.HAS_RUN).with(WorkKind.TASK_FROM_START), waits),
				row("with no such code the gate stays open",
						at(6).gateOpen().code(WaitFacts.ShutdownCode.NONE).with(WorkKind.TASK_FROM_START), waits),
				row("a hook keeps it back", at(6).hooks().with(WorkKind.TASK_FROM_START), waits),
				row("so does a later task", at(6).with(WorkKind.TASK_FROM_START).with(WorkKind.TASK), waits),
				row("even one that is left to its bean",
						at(6).with(WorkKind.TASK_FROM_START).with(PERIOD_OF_4, WorkKind.TASK), waits),
				row("and known work", at(6).with(WorkKind.TASK_FROM_START, WorkKind.KNOWN_WORK), waits),
				row("and a hold", at(6).hold().with(WorkKind.TASK_FROM_START), waits),
				row("it runs as soon as they have ended", at(9).otherWorkEndedAt(9).with(WorkKind.TASK_FROM_START),
						"RUN_SHUTDOWN_CODE until 25"),
				row("unless background work has yet to have its wait",
						at(13).otherWorkEndedAt(9).with(WorkKind.TASK_FROM_START).with(WorkKind.BACKGROUND), waits),
				row("which it has beside the task",
						at(14).otherWorkEndedAt(9).with(WorkKind.TASK_FROM_START).with(WorkKind.BACKGROUND),
						"RUN_SHUTDOWN_CODE until 25"));
	}

	static Stream<Arguments> background() {
		return Stream.of(
				row("background work comes after tasks", at(1).with(WorkKind.BACKGROUND).with(WorkKind.TASK),
						"WAIT_IN_FULL until 25"),
				row("it has what is left of its wait", at(9).with(WorkKind.BACKGROUND), "WAIT_FOR_BACKGROUND until 14"),
				row("and is then named", at(9).backgroundLeft(0).with(WorkKind.BACKGROUND),
						"GO_ON, NOT_FINISHED atexit.background-wait"),
				row("it leaves the hooks their time", at(18).with(WorkKind.BACKGROUND), "WAIT_FOR_BACKGROUND until 20"),
				row("a shrinking backlog goes on to the deadline", at(22).shrinking().with(WorkKind.BACKGROUND),
						"WAIT_FOR_BACKGROUND until 25"),
				row("or to the hooks' turn", at(20).shrinking().hooks().outOfTime().with(WorkKind.BACKGROUND),
						"GO_ON, NOT_FINISHED atexit.deadline"),
				row("a bean with a period waits on by itself",
						at(5).backgroundLeft(0).with(PERIOD_OF_30, WorkKind.BACKGROUND), "GO_ON"));
	}

	@ParameterizedTest
	@MethodSource({ "knownWorkAndTasks", "periods", "shutdownCode", "background" })
	void decides(Situation situation, String expected) {
		WaitDecision decision = situation.decide();
		assertThat(decision.action()
				+ ((decision.until() != Nanos.NEVER) ? " until " + Duration.ofNanos(decision.until()).toSeconds() : "")
				+ decision.rulings()
					.stream()
					.filter((ruling) -> !ruling.waits() && ruling.treatment() != WaitDecision.Treatment.NOTHING)
					.map((ruling) -> (", " + ruling.treatment() + " " + ruling.setting()).stripTrailing())
					.collect(Collectors.joining()))
			.isEqualTo(expected);
	}

	private static Arguments row(String name, Situation situation, String expected) {
		return Arguments.argumentSet(name, situation, expected);
	}

	private static Situation at(int second) {
		return new Situation(second);
	}

	private static long nanos(int seconds) {
		return TimeUnit.SECONDS.toNanos(seconds);
	}

	private static final class Situation {

		private final List<WaitFacts.Source> sources = new ArrayList<>();

		private final int now;

		private long holdsRefusedAt;

		private int otherWorkEndedAt;

		private int backgroundLeft = 5;

		private boolean shrinking;

		private boolean outOfTime;

		private boolean hooks;

		private boolean blocked;

		private WaitFacts.ShutdownCode code = WaitFacts.ShutdownCode.MAY_RUN;

		Situation(int now) {
			this.now = now;
		}

		Situation with(WorkKind... kinds) {
			return with(ShutdownPolicy.NONE, kinds);
		}

		Situation with(ShutdownPolicy policy, WorkKind... kinds) {
			return set(() -> this.sources
				.add(new WaitFacts.Source(policy, false, Set.of(kinds), this.blocked, Duration.ofSeconds(this.now))));
		}

		Situation hold() {
			return set(() -> this.sources
				.add(new WaitFacts.Source(ShutdownPolicy.of(ShutdownPolicy.Ending.ENDS_WITH_THE_EXIT), true,
						Set.of(WorkKind.KNOWN_WORK), false, Duration.ZERO)));
		}

		Situation gateOpen() {
			return set(() -> this.holdsRefusedAt = Nanos.NEVER);
		}

		Situation otherWorkEndedAt(int second) {
			return set(() -> this.otherWorkEndedAt = second);
		}

		Situation backgroundLeft(int seconds) {
			return set(() -> this.backgroundLeft = seconds);
		}

		Situation shrinking() {
			return set(() -> this.shrinking = true);
		}

		Situation outOfTime() {
			return set(() -> this.outOfTime = true);
		}

		Situation hooks() {
			return set(() -> this.hooks = true);
		}

		Situation blocked() {
			return set(() -> this.blocked = true);
		}

		Situation code(WaitFacts.ShutdownCode code) {
			return set(() -> this.code = code);
		}

		private Situation set(Runnable change) {
			change.run();
			return this;
		}

		WaitDecision decide() {
			return WaitDecision.of(
					new WaitFacts(nanos(this.now), 0, this.holdsRefusedAt, nanos(this.otherWorkEndedAt),
							Duration.ofSeconds(this.backgroundLeft), this.shrinking, this.outOfTime, Nanos.NEVER,
							Nanos.NEVER, this.code, this.sources),
					new WaitLimits(WaitSettings.DEFAULTS, nanos(20), nanos(25), nanos(84), this.hooks, false));
		}

	}

}
