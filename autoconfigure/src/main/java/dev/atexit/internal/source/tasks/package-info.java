/** Sources of work: executors, schedulers, Quartz and Batch. It also reads stacks. */
@NullMarked
package dev.atexit.internal.source.tasks;

import org.jspecify.annotations.NullMarked;
