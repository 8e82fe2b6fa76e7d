package dev.atexit.internal.exit;

import dev.atexit.internal.hooks.HookRun;
import dev.atexit.internal.outcome.Trigger;

/**
 * What is fixed when an exit begins.
 *
 * @param trigger the first trigger
 * @param caller the thread on which it came
 * @param awaitsSystemExit whether the caller of {@code SpringApplication.exit} is going
 * to end the process
 */
record OngoingExit(Trigger trigger, Thread caller, ExitTimes times, HookRun hooks, boolean awaitsSystemExit) {

}
