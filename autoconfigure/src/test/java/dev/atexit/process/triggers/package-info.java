/** Each way to begin an exit, and its exit code. */
@NullMarked
package dev.atexit.process.triggers;

import org.jspecify.annotations.NullMarked;
