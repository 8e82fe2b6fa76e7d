package dev.atexit.process.comparison;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

import dev.atexit.process.comparison.ScenarioWork.Shape;

/**
 * Judges how a {@link Scenario} ended in one JVM by how it did in another. Every limit
 * comes from the scenario and the judge, and none from the run that is judged.
 */
record Comparison(Scenario scenario, ComparisonMode mode, ComparisonRun judge, ComparisonRun judged) {

	/** The milliseconds by which two JVMs differ on a machine that is starting others. */
	static final int SLACK = 2000;

	private static final int CUT_OFF = 70;

	/** Returns the differences that no exemption excuses. */
	List<Difference> harms() {
		return differences().stream().filter((difference) -> exemptionFor(difference).isEmpty()).toList();
	}

	/** Returns the other differences, each with its exemption. */
	List<String> excused() {
		return differences().stream()
			.flatMap((difference) -> exemptionFor(difference).map((why) -> why + ": " + difference).stream())
			.toList();
	}

	private Optional<ComparisonExemption> exemptionFor(Difference difference) {
		return Stream.of(ComparisonExemption.values())
			.filter((exemption) -> exemption.excuses(this, difference))
			.findFirst();
	}

	ComparisonLimits limits() {
		return new ComparisonLimits(this.scenario);
	}

	private List<Difference> differences() {
		List<Difference> found = new ArrayList<>();
		for (ScenarioWork work : this.scenario.works()) {
			findLostWork(work, found);
			findWhatMissedTheFlush(work, found);
			this.judged.repeatedShutdownCode(work)
				.forEach((unit) -> found.add(new Difference(Kind.RAN_TWICE, work, unit)));
		}
		ScenarioWork first = this.scenario.works().get(0);
		lateness(limits().endOfAwaitedWork()).ifPresent((late) -> found.add(new Difference(Kind.LATE, first, late)));
		if (!isStatusTrue()) {
			found.add(new Difference(Kind.STATUS, first, String.valueOf(this.judged.status())));
		}
		return found;
	}

	/** A schedule, whose runs take 100 ms, may go on for a moment after any flush. */
	private void findWhatMissedTheFlush(ScenarioWork work, List<Difference> found) {
		this.judge.untilTheFlush().finished(work).forEach((unit, time) -> {
			if (time < ComparisonRun.KILL && !unit.equals("last") && this.judged.finished(work).containsKey(unit)
					&& !this.judged.untilTheFlush().finished(work).containsKey(unit)) {
				found.add(new Difference(Kind.MISSED_THE_FLUSH, work, unit));
			}
		});
		if (this.judged.runsAfterTheFlush(work) > this.judge.runsAfterTheFlush(work) + SLACK / 100) {
			found.add(new Difference(Kind.MISSED_THE_FLUSH, work, this.judged.runsAfterTheFlush(work) + " runs"));
		}
	}

	private void findLostWork(ScenarioWork work, List<Difference> found) {
		this.judge.finished(work).forEach((unit, time) -> {
			if (time < ComparisonRun.KILL && !this.judged.finished(work).containsKey(unit)) {
				found.add(new Difference(ComparisonRun.isShutdownCode(unit) ? Kind.LOST_SHUTDOWN_CODE : Kind.LOST_WORK,
						work, unit));
			}
		});
		if (losesMoreRuns(work, 0)) {
			found.add(new Difference(Kind.LOST_RUNS, work,
					this.judged.lostRuns(work) + ", not " + this.judge.lostRuns(work)));
		}
	}

	/**
	 * Tells whether it lost more runs than the judge did, apart from those handed on in
	 * the given milliseconds. The end of the process may hit one more by chance, and a
	 * slow JVM is handed a few more.
	 */
	boolean losesMoreRuns(ScenarioWork work, int wait) {
		int allowed = 1;
		if (work.shape().hasASender()) {
			allowed = (wait + SLACK) / ScenarioWorker.MESSAGE_INTERVAL;
		}
		else if (work.shape() == Shape.PERIODIC && !work.hasASchedule()) {
			allowed = (wait + SLACK) / ScenarioWorker.TIMER_INTERVAL;
		}
		return this.judged.lostRuns(work) > this.judge.lostRuns(work) + allowed;
	}

	/**
	 * Says what came too late, if the exit may wait for work until the given time. With
	 * the cautious settings it may wait for nothing that Boot alone does not.
	 */
	Optional<String> lateness(int endOfWait) {
		int boots = this.judge.destroying(this.scenario);
		int delay = (this.mode == ComparisonMode.CAUTIOUS) ? 0
				: Math.max(0, endOfWait - boots) + limits().backgroundWait();
		int destroying = this.judged.destroying(this.scenario);
		if (boots < ComparisonRun.KILL && destroying > boots + delay + SLACK) {
			return Optional.of("destroy methods at " + destroying + ", not by " + (boots + delay));
		}
		if (this.judge.endsBeforeTheKill()
				&& (this.judged.status() == null || this.judged.end() > this.judge.end() + delay + SLACK)) {
			return Optional.of("end at " + this.judged.end() + ", not by " + (this.judge.end() + delay));
		}
		return Optional.empty();
	}

	/** Only work that was cut off changes the status, and only to 70. */
	private boolean isStatusTrue() {
		Integer status = this.judged.status();
		int usual = Objects.requireNonNullElse(this.judge.status(), this.scenario.way().status);
		return status == null || status == usual || (status == CUT_OFF && this.scenario.has(this::wasCutOff));
	}

	private boolean wasCutOff(ScenarioWork work) {
		boolean endless = work.isEndlessKnownWork() || (limits().passesForAJob(work) && outlastsItsWait(work));

		return endless || (!work.place().runsBackgroundThreads() && !this.judged.unfinished(work).isEmpty());
	}

	/** Tells whether it is told too late, or Boot's own wait for it runs out first. */
	private boolean outlastsItsWait(ScenarioWork work) {
		int wait = (work.policy().period > 0) ? work.policy().period : ComparisonRun.KILL;
		return !limits().isToldInTime(work) || this.judge.destroying(work) >= wait;
	}

	/** Returns the line for the output, apart from the verdict. */
	@Override
	public String toString() {
		List<String> excused = excused();
		String judge = this.judge.summary(this.scenario);
		return "seed=" + this.scenario.seed() + " mode=" + this.mode + (harms().isEmpty() ? "" : " " + harms())
				+ (excused.isEmpty() ? "" : " excused=" + excused) + " judge=" + judge + " judged="
				+ this.judged.summary(this.scenario) + " " + this.scenario;
	}

	/** The ways in which a run can be worse than its judge. */
	enum Kind {

		LOST_WORK, LOST_RUNS, LOST_SHUTDOWN_CODE, MISSED_THE_FLUSH, RAN_TWICE, LATE, STATUS

	}

	/**
	 * One way in which the run was worse.
	 *
	 * @param work the work that suffered, or the first if the whole exit did
	 */
	record Difference(Kind kind, ScenarioWork work, String detail) {

		@Override
		public String toString() {
			boolean ofTheExit = this.kind == Kind.LATE || this.kind == Kind.STATUS;
			return this.kind + " " + (ofTheExit ? "" : this.work.name() + ":") + this.detail;
		}

	}

}
