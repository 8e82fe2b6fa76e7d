/** Finds the hooks, the workers and the abort handlers among the beans. */
@NullMarked
package dev.atexit.internal.beans;

import org.jspecify.annotations.NullMarked;
