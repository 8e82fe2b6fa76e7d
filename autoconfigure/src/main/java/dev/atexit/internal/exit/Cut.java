package dev.atexit.internal.exit;

import dev.atexit.internal.support.Text;

/**
 * Work that an exit did not let finish.
 *
 * @param setting the property that gives it longer; empty if none does
 */
public record Cut(String work, String setting) {

	public static final String DEADLINE = "atexit.deadline";

	public static final String PHASE_TIMEOUT = "spring.lifecycle.timeout-per-shutdown-phase";

	public Cut {
		work = Text.reason(work);
	}

	@Override
	public String toString() {
		return this.setting.isEmpty() ? this.work : this.work + " (raise " + this.setting + " to give it longer)";
	}

}
