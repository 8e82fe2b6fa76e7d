package dev.atexit.internal.outcome;

import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * What an exit has not seen the end of.
 *
 * @param cutOff the work that it gave up on
 * @param notFinished work that leaves the status alone: a runner or a thread may do no
 * more than keep the JVM alive, and a stopped job can be restarted
 * @param heldUpBy where the exit is or was stuck
 */
public record Unfinished(List<String> cutOff, List<String> notFinished, @Nullable String heldUpBy) {

	public static final Unfinished NOTHING = new Unfinished(List.of(), List.of(), null);

}
