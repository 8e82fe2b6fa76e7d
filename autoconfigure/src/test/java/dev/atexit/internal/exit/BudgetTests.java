package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.List;

import dev.atexit.internal.abort.AbortSettings;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.work.WaitSettings;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class BudgetTests {

	private static final long SECOND = 1_000_000_000;

	private static Budget budget(int deadlineSeconds) {
		return Budget.of(0, new ExitSettings(Duration.ofSeconds(deadlineSeconds), Duration.ZERO, Duration.ZERO, false,
				null, JvmHookOrder.LAST, WaitSettings.DEFAULTS, AbortSettings.DEFAULTS, null));
	}

	@Test
	void theReserveIsFiveSecondsOrAThird() {
		assertThat(budget(25).reserveStart(0)).isEqualTo(20 * SECOND);
		assertThat(budget(6).reserveStart(0)).isEqualTo(4 * SECOND);
	}

	@Test
	void inTheReserveAHookSharesWhatIsLeft() {
		assertThat(budget(25).endOfTurn(SECOND, 2)).isEqualTo(21 * SECOND);
		assertThat(budget(25).endOfTurn(22 * SECOND, 0)).isEqualTo(23 * SECOND);
		assertThat(budget(25).endOfTurn(22 * SECOND, 10_000)).isEqualTo(22 * SECOND + SECOND / 10);
		assertThat(budget(25).endOfTurn(24 * SECOND + 1, 0)).isEqualTo(24 * SECOND);
	}

	@Test
	void withoutADeadlineNothingEnds() {
		assertThat(List.of(budget(0).endOfTurn(SECOND, 5), budget(0).endOfHooks())).containsOnly(Nanos.NEVER);
	}

	@Test
	void pastAnUnsetDeadlineHooksHaveTheirTimeUntilASecondReserve() {
		Budget budget = Budget.of(0, ExitSettings.DEFAULTS);
		assertThat(List.of(19, 20, 23, 25, 79, 80)).filteredOn((second) -> budget.mustMakeRoom(0, second * SECOND))
			.containsExactly(20, 23, 80);
		assertThat(budget.endOfTurn(26 * SECOND, 0)).isEqualTo(82 * SECOND);
		assertThat(budget.halt()).isEqualTo(85 * SECOND);
	}

}
