/** Tells {@code work} of executors, schedulers, Quartz, Batch and the threads. */
@NullMarked
package dev.atexit.internal.tasks;

import org.jspecify.annotations.NullMarked;
