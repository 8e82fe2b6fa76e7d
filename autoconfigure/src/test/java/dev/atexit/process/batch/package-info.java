/** Spring Batch jobs. */
@NullMarked
package dev.atexit.process.batch;

import org.jspecify.annotations.NullMarked;
