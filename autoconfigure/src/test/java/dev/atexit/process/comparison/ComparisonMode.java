package dev.atexit.process.comparison;

import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;

import dev.atexit.process.ChildJvmSupport;

/** Which JVM is the judge of which. */
enum ComparisonMode {

	/** Boot alone judges the starter with its defaults. */
	BOOT(Jvm.BOOT_ALONE, Jvm.STARTER),

	/** Boot alone judges the starter with the settings that give Boot's own timing. */
	CAUTIOUS(Jvm.BOOT_ALONE, Jvm.CAUTIOUS_STARTER);

	final Jvm judge;

	final Jvm judged;

	ComparisonMode(Jvm judge, Jvm judged) {
		this.judge = judge;
		this.judged = judged;
	}

	static ComparisonMode named(String name) {
		return valueOf(name.trim().toUpperCase(Locale.ROOT));
	}

	@Override
	public String toString() {
		return name().toLowerCase(Locale.ROOT);
	}

	/** The ways to run a scenario. Modes that need the same one share its run. */
	enum Jvm {

		BOOT_ALONE, STARTER, CAUTIOUS_STARTER;

		void setUp(ChildJvmSupport jvms, Scenario scenario) {
			if (scenario.namesLoops() && this != BOOT_ALONE) {
				jvms.set("atexit.loops=" + ScenarioWorker.LOOPS);
			}
			if (this == BOOT_ALONE) {
				jvms.leaveOutTheStarter();
			}
			else {
				setUpTheJudged(jvms, scenario);
			}
		}

		private void setUpTheJudged(ChildJvmSupport jvms, Scenario scenario) {

			if (this == CAUTIOUS_STARTER) {
				jvms.set("atexit.await-tasks=false", "atexit.batch.enabled=false", "atexit.drain-delay=0s",
						"atexit.jvm-hooks=first");
				// The manual names this one for an application whose threads outlive its
				// context.
				if (scenario.way() == Scenario.Way.ENDPOINT || scenario.way() == Scenario.Way.FAILED_START) {
					jvms.set("atexit.owns-process=false");
				}
			}
			Optional.ofNullable(System.getProperty("comparison.jar")).map(Path::of).ifPresent(jvms::useStarter);
			Optional.ofNullable(System.getProperty("comparison.set")).ifPresent((set) -> jvms.set(set.split(" ")));
		}

	}

}
