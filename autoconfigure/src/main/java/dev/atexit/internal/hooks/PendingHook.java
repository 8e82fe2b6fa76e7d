package dev.atexit.internal.hooks;

import java.time.Duration;

import dev.atexit.HookOptions;
import org.jspecify.annotations.Nullable;

/** A description of a hook that has yet to run. A timeout of zero means none. */
public record PendingHook(String name, HookOptions options, Duration timeout, @Nullable String scope, String type) {

}
