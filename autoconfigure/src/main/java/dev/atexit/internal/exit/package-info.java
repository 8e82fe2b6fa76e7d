/**
 * One exit: its states, steps, time and status; the gate; and abort. Start with
 * {@code ExitSteps}.
 */
@NullMarked
package dev.atexit.internal.exit;

import org.jspecify.annotations.NullMarked;
