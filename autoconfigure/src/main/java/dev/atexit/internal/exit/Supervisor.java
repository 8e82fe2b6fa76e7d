package dev.atexit.internal.exit;

import java.time.Duration;

/** What has started the process, and by default kills it this long after its SIGTERM. */
public record Supervisor(String name, Duration killsAfter) {

}
