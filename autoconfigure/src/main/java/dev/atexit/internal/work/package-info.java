/**
 * The work in flight, its kinds, the {@code ExitGate}, and the wait for that work. This
 * package does not depend on Spring. Start with {@code WorkKind}, and then
 * {@code WorkWait}.
 */
@NullMarked
package dev.atexit.internal.work;

import org.jspecify.annotations.NullMarked;
