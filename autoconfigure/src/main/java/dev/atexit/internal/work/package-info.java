/** Tells the exit what Spring's executors and schedulers, Quartz and Batch are doing. */
@NullMarked
package dev.atexit.internal.work;

import org.jspecify.annotations.NullMarked;
