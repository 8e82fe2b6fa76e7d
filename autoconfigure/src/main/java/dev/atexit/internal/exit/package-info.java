/** One exit: its states, its steps and its time. Start with {@code ExitSteps}. */
@NullMarked
package dev.atexit.internal.exit;

import org.jspecify.annotations.NullMarked;
