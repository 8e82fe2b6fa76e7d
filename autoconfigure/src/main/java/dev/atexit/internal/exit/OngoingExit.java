package dev.atexit.internal.exit;

import dev.atexit.internal.hooks.HookRun;
import dev.atexit.internal.outcome.Trigger;

/**
 * What is fixed when an exit begins.
 *
 * @param trigger the first trigger
 * @param caller the thread on which it came
 */
record OngoingExit(Trigger trigger, Thread caller, ExitTimes times, HookRun hooks) {

}
