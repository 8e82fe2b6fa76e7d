package dev.atexit.simulation;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.LongStream;

import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Holds generated exits to the promises. The system property {@code simulation.seeds}
 * names one seed, or a range such as {@code 1-10000}.
 */
class SimulationTests {

	@Test
	void thePromisesHold() {
		String[] range = System.getProperty("simulation.seeds", "1-1000").split("-");
		List<String> broken = LongStream.rangeClosed(Long.parseLong(range[0]), Long.parseLong(range[range.length - 1]))
			.parallel()
			.mapToObj(SimulationTests::check)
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
			SimulatedExit first = play(seed);
			SimulatedExit second = play(seed);
			assertThat(second.process.endedAt).as("seed " + seed).isEqualTo(first.process.endedAt);
			assertThat(second.works.toString()).isEqualTo(first.works.toString());
		}
	}

	static Optional<String> check(long seed) {
		SimulatedExit exit = null;
		try {
			exit = play(seed);
			Promises.check(exit);
			return Optional.empty();
		}
		catch (AssertionError ex) {
			return Optional.of("-Dsimulation.seeds=" + seed + ": " + ex.getMessage() + " "
					+ Objects.toString(ex.getCause(), "") + "\n" + ((exit != null) ? exit : Plan.of(seed)));
		}
	}

	private static SimulatedExit play(long seed) {
		Plan plan = Plan.of(seed);
		return SimulatedExit.play(plan, plan.settings().forTheExit().deadline().dividedBy(100));
	}

}
