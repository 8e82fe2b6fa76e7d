/**
 * Keeps, orders and runs hooks. One lock guards it all, and no hook is called under it.
 * Start with {@code HookRun}.
 */
@NullMarked
package dev.atexit.internal.hooks;

import org.jspecify.annotations.NullMarked;
