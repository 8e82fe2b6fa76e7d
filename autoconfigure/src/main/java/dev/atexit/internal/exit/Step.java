package dev.atexit.internal.exit;

import dev.atexit.ExitPhase;
import org.jspecify.annotations.Nullable;

/** The steps of an exit, in order. */
public enum Step {

	REFUSE_TRAFFIC("readiness refuses traffic", null), BEFORE_DRAIN("BEFORE_DRAIN hooks", ExitPhase.BEFORE_DRAIN),
	DRAIN_DELAY("drain delay", null), CHILDREN("child applications", null), DRAIN("Spring drains and stops", null),
	WORK("tasks and holds", null), AFTER_DRAIN("AFTER_DRAIN hooks", ExitPhase.AFTER_DRAIN),
	GENERATORS("exit code generators", null), EARLY_JVM_HOOKS("JVM shutdown hooks", null),
	DESTROY("Spring destroys the beans", null), AFTER_CLOSE("AFTER_CLOSE hooks", ExitPhase.AFTER_CLOSE),
	FINISH("Spring ends its close", null), THREADS("non-daemon threads", null),
	JVM_SHUTDOWN("JVM shutdown hooks", null);

	private final String label;

	private final @Nullable ExitPhase phase;

	Step(String label, @Nullable ExitPhase phase) {
		this.label = label;
		this.phase = phase;
	}

	public String label() {
		return this.label;
	}

	/** Returns the phase whose hooks this step runs, if it runs any. */
	public @Nullable ExitPhase phase() {
		return this.phase;
	}

}
