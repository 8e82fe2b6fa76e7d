/**
 * The harness of the tests that watch a real process end. Those are in the packages below
 * it.
 */
@NullMarked
package dev.atexit.process;

import org.jspecify.annotations.NullMarked;
