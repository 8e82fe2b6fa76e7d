/**
 * Exit hooks, exit codes and abort for Spring Boot. Start with
 * {@link dev.atexit.ExitHook}.
 */
@NullMarked
package dev.atexit;

import org.jspecify.annotations.NullMarked;
