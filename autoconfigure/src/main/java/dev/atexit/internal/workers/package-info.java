/**
 * Runs the workers, and raises their signals. It does not depend on Spring. Start with
 * {@code WorkerRegistry}.
 */
@NullMarked
package dev.atexit.internal.workers;

import org.jspecify.annotations.NullMarked;
