package dev.atexit.internal.exit;

import java.time.Duration;

/**
 * The platform that has started the process, and how long after SIGTERM it kills the
 * process by default.
 */
public record Supervisor(String name, Duration killsAfter) {

}
