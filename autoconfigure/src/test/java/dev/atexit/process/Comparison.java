package dev.atexit.process;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

import dev.atexit.process.Scenario.Shape;
import dev.atexit.process.Scenario.Way;
import org.jspecify.annotations.Nullable;

/** Judges how a {@link Scenario} ended with the starter by how it did with Boot alone. */
record Comparison(Scenario scenario, Run alone, Run with) {

	/** When Kubernetes kills. What Boot alone does later does not count. */
	static final int KILL = 30_000;

	private static final int DEADLINE = 25_000;

	private static final int ALLOWANCE = 5000;

	/** For two JVMs on a machine that is busy starting others. */
	private static final int SLACK = 2500;

	/** Returns each harm, as its kind and then its details. */
	List<String> harms() {
		List<String> harms = new ArrayList<>();
		List<String> lost = this.alone.finished()
			.entrySet()
			.stream()
			.filter((unit) -> unit.getValue() < KILL && !unit.getKey().startsWith("run-")
					&& !this.with.finished().containsKey(unit.getKey()))
			.map(Map.Entry::getKey)
			.filter((unit) -> unit.equals("destroy") || !(Exemption.THE_PROCESS_ENDS.covers(this)
					|| Exemption.ITS_OWN_INTERRUPT_COMES_LATER.covers(this)))
			.toList();
		if (!lost.isEmpty()) {
			harms.add("lost work: " + lost);
		}
		if (this.with.destroying() > latestDestruction() + SLACK) {
			harms.add("late destroy methods: at " + this.with.destroying() + " ms, not by " + latestDestruction());
		}
		if (this.alone.status() != null && !this.alone.status().equals(this.with.status()) && !isStatusExplained()) {
			harms.add("another status: " + this.with.status() + ", not " + this.alone.status());
		}
		if (this.with.status() == null && this.alone.status() != null) {
			harms.add("no end: the process was killed");
		}
		return harms;
	}

	private int latestDestruction() {
		int owed = this.scenario.place().isSprings() && !this.scenario.failsRefresh() ? this.with.endOfFiniteWork() : 0;
		int boots = Math.max(this.alone.destroying(), this.with.endOfAWaitByChance());
		int latest = Math.max(boots, Exemption.A_LOOP_THAT_IS_OWED.covers(this) ? DEADLINE : owed);
		return latest + (isStanding() ? 0 : ALLOWANCE);
	}

	private boolean isStanding() {
		return this.scenario.early() && this.scenario.shape().isLoop() && (!this.scenario.place().isSprings()
				|| (this.scenario.shape() == Shape.QUEUE_LOOP && !this.scenario.place().needsARunningContext()));
	}

	/** Only owed work that was cut off changes the status, and only to 70. */
	private boolean isStatusExplained() {
		return Objects.equals(this.with.status(), 70) && this.scenario.place().isSprings()
				&& (Exemption.A_LOOP_THAT_IS_OWED.covers(this)
						|| (this.scenario.shape().endsByItself() && this.with.hasUnfinishedWork()));
	}

	/** The only differences that the guarantees allow. */
	enum Exemption {

		/**
		 * A loop in a job or a listener, or in a task unless it is from the start and
		 * waits for input, cannot be told from slow work. It has until the deadline, and
		 * then gives 70.
		 */
		A_LOOP_THAT_IS_OWED,

		/**
		 * After the endpoint or a failed start, Boot alone lives as long as any thread.
		 * The starter gives the threads 5 s after the close, and ends the process.
		 */
		THE_PROCESS_ENDS,

		/**
		 * The destroy methods come after half of an executor's period. One that
		 * interrupts whatever is running then hits other tasks of the queue, though no
		 * more.
		 */
		ITS_OWN_INTERRUPT_COMES_LATER;

		boolean covers(Comparison comparison) {
			Scenario scenario = comparison.scenario();
			return switch (this) {
				case A_LOOP_THAT_IS_OWED -> scenario.shape().isLoop() && scenario.place().isSprings()
						&& !comparison.isStanding() && !scenario.failsRefresh();
				case THE_PROCESS_ENDS -> (scenario.way() == Way.ENDPOINT || scenario.way() == Way.FAILED_START)
						&& scenario.shape() == Shape.LONG && !scenario.place().isSprings() && scenario.early();
				case ITS_OWN_INTERRUPT_COMES_LATER -> scenario.ending() == Scenario.Ending.INTERRUPT
						&& scenario.shape() == Shape.QUEUED && scenario.policy() == Scenario.Policy.AWAIT_A_PERIOD
						&& comparison.with().finished().size() >= comparison.alone().finished().size();
			};
		}

	}

	/**
	 * What one JVM said.
	 *
	 * @param status null if it had to be killed
	 */
	record Run(List<String> said, @Nullable Integer status, String output) {

		Map<String, Integer> finished() {
			return times("finished ");
		}

		private Map<String, Integer> times(String verb) {
			return this.said.stream()
				.filter((line) -> line.startsWith(verb))
				.map((line) -> line.split(" "))
				.collect(Collectors.toMap((words) -> words[1], (words) -> Integer.valueOf(words[words.length - 1]),
						Math::min));
		}

		/** Returns when the destroy methods began; past the kill if they never did. */
		int destroying() {
			return times("destroying ").values().stream().findAny().orElse(2 * KILL);
		}

		/**
		 * Spring stops a pool whose task resubmits itself once it happens to find it
		 * idle, so that time differs between any two runs. Else this is zero.
		 */
		int endOfAWaitByChance() {
			return times("stopped ").getOrDefault("executors", 0);
		}

		int endOfFiniteWork() {
			return finished().entrySet()
				.stream()
				.filter((unit) -> !unit.getKey().matches("run-.*|last|destroy"))
				.mapToInt(Map.Entry::getValue)
				.max()
				.orElse(0);
		}

		boolean hasUnfinishedWork() {
			return !finished().keySet().containsAll(times("began ").keySet());
		}

		@Override
		public String toString() {
			return "status " + this.status + ", "
					+ this.said.stream().filter((line) -> !line.contains("run-")).toList();
		}

	}

}
