package dev.atexit.test;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;

import dev.atexit.ExitGate;
import dev.atexit.ExitHold;
import dev.atexit.ExitPhase;
import dev.atexit.ExitRequestedException;
import dev.atexit.HookOptions;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

class ExitGateTests {

	private final ExitTester tester = ExitTester.create();

	private final ExitGate gate = this.tester.gate();

	@Test
	void sleepTellsWhetherAnExitHasBegun() throws InterruptedException {
		assertThat(this.gate.sleep(Duration.ofMillis(1))).isTrue();
		assertThat(this.gate.isExiting()).isFalse();
		this.tester.applicationExit().requestExit(0, "test");
		assertThat(this.gate.isExiting()).isTrue();
		assertThat(this.gate.sleep(ChronoUnit.FOREVER.getDuration())).isFalse();
	}

	@Test
	void lateHoldsAreOnlyForHoldersAndHooks() {
		List<String> ran = new CopyOnWriteArrayList<>();
		this.tester.registry().register("hook", (exit) -> {
			this.gate.hold("of the hook").close();
			ran.add("hook");
		});
		ExitHold closedTwice = this.gate.hold("closed twice");
		ExitHold open = this.gate.hold("open");
		closedTwice.close();
		closedTwice.close();
		this.tester.applicationExit().requestExit(7, "test");
		Awaitility.await()
			.untilAsserted(() -> assertThatExceptionOfType(ExitRequestedException.class)
				.isThrownBy(() -> this.gate.hold("of another thread").close())
				.withMessageContaining("code 7: test"));
		this.gate.hold("nested").close();
		ran.add("work");
		CompletableFuture.runAsync(open::close);
		assertThat(this.tester.awaitExit().hooksFailed()).isEmpty();
		assertThat(ran).containsExactly("work", "hook");
	}

	@Test
	void aHoldThatTheLastHookLeavesOpenGives70() {
		this.tester.registry()
			.register("hook", HookOptions.defaults().phase(ExitPhase.AFTER_CLOSE), (exit) -> this.gate.hold("leak"));
		assertThat(this.tester.exit(0, "test").status()).isEqualTo(70);
	}

	@Test
	void anAbortWaitsForNoHold() {
		this.gate.hold("open");
		ExitOutcome outcome = this.tester.abort("corrupt");
		assertThat(outcome.aborted()).isTrue();
		assertThat(this.gate.isExiting()).isTrue();
	}

	@Test
	void aNameMustFit() {
		assertThatIllegalArgumentException().isThrownBy(() -> this.gate.hold("")).withMessageContaining("1 to 200");
	}

}
