package dev.atexit.internal.outcome;

import dev.atexit.ExitPhase;

/** The steps of an exit, in order. */
public enum Step {

	REFUSE_TRAFFIC("readiness refuses traffic"), BEFORE_DRAIN("BEFORE_DRAIN hooks"),
	EARLY_WORKERS("BEFORE_DRAIN workers"), DRAIN_DELAY("drain delay"), CHILDREN("child applications"),
	DRAIN("Spring drains and stops"), WORK("tasks and holds"), BACKGROUND("background wait"), WORKERS("workers"),
	AFTER_DRAIN("AFTER_DRAIN hooks"), GENERATORS("exit code generators"), EARLY_JVM_HOOKS("JVM shutdown hooks"),
	DESTROY("Spring destroys the beans"), AFTER_CLOSE("AFTER_CLOSE hooks"), FINISH("Spring ends its close"),
	THREADS("non-daemon threads"), JVM_SHUTDOWN("JVM shutdown hooks");

	private final String label;

	Step(String label) {
		this.label = label;
	}

	public String label() {
		return this.label;
	}

	/** Returns the step that runs the hooks of a phase. */
	public static Step of(ExitPhase phase) {
		return valueOf(phase.name());
	}

}
