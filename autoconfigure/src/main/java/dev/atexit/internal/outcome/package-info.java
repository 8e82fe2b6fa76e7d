/**
 * The facts of an exit: its exit code, its timeline, and what was left. Start with {@code
 * StatusTable}.
 */
@NullMarked
package dev.atexit.internal.outcome;

import org.jspecify.annotations.NullMarked;
