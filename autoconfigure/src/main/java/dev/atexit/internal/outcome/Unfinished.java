package dev.atexit.internal.outcome;

import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * What an exit has not seen the end of.
 *
 * @param cutOff the work that it gave up on, which gives the exit code 70
 * @param notFinished work that does not change the exit code: a runner or a thread may do
 * no more than keep the JVM alive, and a stopped job can be restarted
 * @param heldUpBy where the exit is or was stuck
 * @param loops the loops that were left running, which do not count against a clean exit
 * @param tasksDropped how many tasks never ran, because they were still queued or a
 * stopped executor refused them
 * @param streamsEnded how many event streams and WebSockets the exit ended
 * @param advice whole sentences that say what to set
 */
public record Unfinished(List<String> cutOff, List<String> notFinished, @Nullable String heldUpBy, List<String> loops,
		long tasksDropped, long streamsEnded, List<String> advice) {

	public static final Unfinished NOTHING = new Unfinished(List.of(), List.of(), null);

	public Unfinished(List<String> cutOff, List<String> notFinished, @Nullable String heldUpBy) {
		this(cutOff, notFinished, heldUpBy, List.of(), 0, 0, List.of());
	}

}
