package dev.atexit.autoconfigure;

import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;

import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.hooks.HookSettings;
import dev.atexit.internal.jvm.AbortOnUncaught;
import dev.atexit.internal.work.NamedLoops;
import org.jspecify.annotations.Nullable;

/**
 * The checked settings of the starter.
 *
 * @param ownsProcess null to detect it
 * @param terminationLog null for Kubernetes' file, and empty for none
 */
record Settings(HookSettings hooks, ExitSettings exit, @Nullable Boolean ownsProcess, AbortOnUncaught abortOnUncaught,
		@Nullable Path terminationLog, @Nullable Path journal, boolean stopsBatchJobs,
		@Nullable Duration endStreamsAfter, NamedLoops loops, Set<ExitOn> exitOn) {

}
