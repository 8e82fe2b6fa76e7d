package dev.atexit.simulation;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Holds generated exits to the promises. The system property {@code simulation.seeds}
 * names one seed, or a range such as {@code 1-10000}.
 */
class SimulationTests {

	@Test
	@Timeout(value = 30, unit = TimeUnit.MINUTES)
	void thePromisesHold() {
		String[] range = System.getProperty("simulation.seeds", "1-1400").split("-");
		List<String> broken = LongStream.rangeClosed(Long.parseLong(range[0]), Long.parseLong(range[range.length - 1]))
			.parallel()
			.mapToObj((seed) -> check(Plan.of(seed)))
			.flatMap(Optional::stream)
			.toList();
		assertThat(broken.size())
			.as(() -> "Broken promises, of which the first are:\n"
					+ String.join("\n\n", broken.subList(0, Math.min(broken.size(), 3))))
			.isZero();
	}

	@Test
	void aSeedRepeatsItsRun() {
		for (long seed = 1; seed <= 50; seed++) {
			SimulatedExit first = play(Plan.of(seed));
			SimulatedExit second = play(first.plan);
			assertThat(second.process.endedAt).as("seed " + seed).isEqualTo(first.process.endedAt);
			assertThat(second.works.toString()).isEqualTo(first.works.toString());
		}
	}

	private static Optional<String> check(Plan plan) {
		SimulatedExit exit = null;
		try {
			exit = play(plan);
			Promises.check(exit);
			return Optional.empty();
		}
		catch (AssertionError ex) {
			return Optional.of("-Dsimulation.seeds=" + plan.seed() + ": " + ex.getMessage() + " "
					+ Objects.toString(ex.getCause(), "") + "\n" + ((exit != null) ? exit : plan));
		}
	}

	private static SimulatedExit play(Plan plan) {
		return SimulatedExit.play(plan, plan.settings().forTheExit().deadline().dividedBy(100));
	}

}
