package dev.atexit.process.comparison;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/**
 * What one JVM did with a {@link Scenario}. Times are milliseconds since the trigger.
 *
 * @param status null if it had to be killed
 * @param end when the process ended or was killed
 */
record ComparisonRun(List<String> said, @Nullable Integer status, int end, String output) {

	/** When Kubernetes kills. What a judge does later does not count. */
	static final int KILL = 30_000;

	/** Returns when each unit was finished, apart from the runs of a series. */
	Map<String, Integer> finished(ScenarioWork work) {
		Map<String, Integer> units = times("finished", work);
		units.keySet().removeIf(ComparisonRun::isARun);
		return units;
	}

	/** Returns the units that began before the kill, and were never finished. */
	List<String> unfinished(ScenarioWork work) {
		Map<String, Integer> units = times("began", work);
		units.values().removeIf((began) -> began >= KILL);
		units.keySet().removeAll(times("finished", work).keySet());
		return List.copyOf(units.keySet());
	}

	/** Returns the part of the run up to the flush of the buffer. */
	ComparisonRun untilTheFlush() {
		return new ComparisonRun(this.said.stream().takeWhile((line) -> !line.startsWith("flushed ")).toList(),
				this.status, this.end, this.output);
	}

	long runsAfterTheFlush(ScenarioWork work) {
		return lines("finished", work).filter((line) -> isARun(line[0])).count()
				- untilTheFlush().lines("finished", work).filter((line) -> isARun(line[0])).count();
	}

	long lostRuns(ScenarioWork work) {
		return unfinished(work).stream().filter(ComparisonRun::isARun).count();
	}

	/** Returns the pieces of shutdown code that began more than once. */
	List<String> repeatedShutdownCode(ScenarioWork work) {
		return Stream.of("stop", "destroy")
			.filter((unit) -> lines("began", work).filter((line) -> line[0].equals(unit)).count() > 1)
			.toList();
	}

	/** Returns when the work's destroy method began, or a time long after the kill. */
	int destroying(ScenarioWork work) {
		return times("began", work).getOrDefault("destroy", 2 * KILL);
	}

	/** Returns when the first of the destroy methods began. */
	int destroying(Scenario scenario) {
		return scenario.works().stream().mapToInt(this::destroying).min().orElseThrow();
	}

	boolean endsBeforeTheKill() {
		return this.status != null && this.end < KILL;
	}

	static boolean isShutdownCode(String unit) {
		return unit.equals("stop") || unit.equals("destroy");
	}

	private static boolean isARun(String unit) {
		return unit.startsWith("run-");
	}

	private Map<String, Integer> times(String verb, ScenarioWork work) {
		return lines(verb, work)
			.collect(Collectors.toMap((line) -> line[0], (line) -> Integer.valueOf(line[1]), Math::min, TreeMap::new));
	}

	/** Returns the unit and the time of each such line. */
	private Stream<String[]> lines(String verb, ScenarioWork work) {
		String prefix = verb + " " + work.name() + ".";
		return this.said.stream()
			.filter((line) -> line.startsWith(prefix))
			.map((line) -> line.substring(prefix.length()).split(" "));
	}

	/** Returns the status, and the times of the first destroy method and of the end. */
	String summary(Scenario scenario) {
		return ((this.status != null) ? this.status : "killed") + "@" + destroying(scenario) + ".." + this.end;
	}

	@Override
	public String toString() {
		return this.said.stream().filter((line) -> !line.contains(".run-")).toList() + "\n" + this.output;
	}

}
