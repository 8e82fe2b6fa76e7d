/**
 * Follows one application context's start and close, and tells the exit of them. Start
 * with {@code ContextEvents}.
 */
@NullMarked
package dev.atexit.internal.context;

import org.jspecify.annotations.NullMarked;
