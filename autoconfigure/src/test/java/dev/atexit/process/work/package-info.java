/** The wait for tasks, threads, holds and runners. */
@NullMarked
package dev.atexit.process.work;

import org.jspecify.annotations.NullMarked;
