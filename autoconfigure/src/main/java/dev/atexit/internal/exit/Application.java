package dev.atexit.internal.exit;

import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.work.WorkInFlight;

/** What an exit ends: the hooks, the work, the context and the process. */
public record Application(HookRegistry registry, WorkInFlight work, SpringClose close, Canceller canceller,
		ContextAccess context, ProcessControl process) {

}
