package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.List;
import java.util.Map;

import dev.atexit.internal.abort.AbortSettings;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.work.WaitSettings;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;

class ExitTimesTests {

	private static final long SECOND = 1_000_000_000;

	private static ExitTimes times(@Nullable Integer deadline, @Nullable Integer timeout, int period, int delay,
			int kill) {
		ExitSettings settings = new ExitSettings((deadline != null) ? Duration.ofSeconds(deadline) : null,
				(period > 0) ? Map.of("period", Duration.ofSeconds(period)) : Map.of(), Duration.ofSeconds(delay),
				false, null, JvmHookOrder.LAST,
				new WaitSettings(true, (timeout != null) ? Duration.ofSeconds(timeout) : null, Duration.ZERO),
				AbortSettings.DEFAULTS, new Supervisor("platform", Duration.ofSeconds(kill)));
		return ExitTimes.of(0, settings, Trigger.signal("SIGTERM", 15), true);
	}

	private static ExitTimes times(@Nullable Integer deadline) {
		return times(deadline, null, 0, 0, 30);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			# deadline | timeout | period | drain delay | kill | limit | Batch jobs stop
			   |    | 0  | 0  | 30 | 20 | 15
			   |    | 0  | 10 | 30 | 20 | 15
			   |    | 0  | 30 | 30 | 35 | 30
			   | 30 | 0  | 10 | 30 | 40 | 35
			   | 30 | 45 | 0  | 30 | 45 | 40
			   | 3  | 8  | 0  | 10 | 20 | 15
			   |    | 0  | 2  | 10 | 6  | 1
			   |    | 0  | 0  | 5  | 3  | -2
			   |    | 0  | 8  | 10 | 20 | 15
			0  |    | 0  | 0  | 10 | 30 | 25
			0  | 50 | 0  | 0  | 30 | 50 | 45
			60 |    | 90 | 10 | 10 | 55 | 0
			""")
	void theLimit(@Nullable Integer deadline, @Nullable Integer timeout, int period, int delay, int kill, int limit,
			int jobs) {
		ExitTimes times = times(deadline, timeout, period, delay, kill);
		assertThat(times.limit().time()).isEqualTo(limit * SECOND);
		assertThat(times.stopOfJobs()).isEqualTo(jobs * SECOND);
	}

	@ParameterizedTest
	@CsvSource({ "0,false,20000", "19000,false,21000", "30000,false,32000", "0,true,20000", "19500,true,21000",
			"20900,true,21150" })
	void aLateWaitGetsTwoSecondsOrEndsInTimeForTheHooks(long began, boolean hookIsPending, long end) {
		assertThat(times(null).endOfWait(began * 1_000_000, hookIsPending).time()).isEqualTo(end * 1_000_000);
	}

	@Test
	void inTheReserveAHookSharesWhatIsLeft() {
		assertThat(times(25).endOfTurn(SECOND, 2)).isEqualTo(21 * SECOND);
		assertThat(times(25).endOfTurn(22 * SECOND, 0)).isEqualTo(23 * SECOND);
		assertThat(times(25).endOfTurn(22 * SECOND, 10_000)).isEqualTo(22 * SECOND + SECOND / 10);
		assertThat(times(25).endOfTurn(24 * SECOND + 1, 0)).isEqualTo(24 * SECOND);
	}

	@Test
	void withADeadlineOfZeroNoHookIsCutAndNothingHalts() {
		assertThat(List.of(times(0).endOfTurn(SECOND, 5), times(0).endOfHooks(), times(0).halt()))
			.containsOnly(Nanos.NEVER);
	}

	@Test
	void pastAnUnsetDeadlineHooksHaveTheirTimeUntilASecondReserve() {
		ExitTimes times = times(null);
		assertThat(List.of(20, 21, 23, 25, 80, 81))
			.filteredOn((second) -> second * SECOND >= times.endOfStep(0, second * SECOND, true))
			.containsExactly(21, 23, 81);
		assertThat(times.endOfTurn(26 * SECOND, 0)).isEqualTo(82 * SECOND);
		assertThat(times.halt()).isEqualTo(85 * SECOND);
	}

}
