/**
 * Signals, threads, {@code System.exit} and {@code halt}: the only code that can end the
 * process.
 */
@NullMarked
package dev.atexit.internal.jvm;

import org.jspecify.annotations.NullMarked;
