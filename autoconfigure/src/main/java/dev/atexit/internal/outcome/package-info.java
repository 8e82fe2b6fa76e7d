/**
 * The facts of an exit: its status, its timeline, and what was left. Start with
 * {@code StatusTable}.
 */
@NullMarked
package dev.atexit.internal.outcome;

import org.jspecify.annotations.NullMarked;
