/** Whole exits on a virtual clock. Start with {@code SimulatedExit}. */
@NullMarked
package dev.atexit.simulation;

import org.jspecify.annotations.NullMarked;
