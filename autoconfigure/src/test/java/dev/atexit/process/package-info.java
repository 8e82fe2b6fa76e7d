/** Tests that watch a real process end. */
@NullMarked
package dev.atexit.process;

import org.jspecify.annotations.NullMarked;
