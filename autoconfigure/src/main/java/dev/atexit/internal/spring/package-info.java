/**
 * Ties the exit to an application context: its beans, lifecycle, events and exit codes.
 */
@NullMarked
package dev.atexit.internal.spring;

import org.jspecify.annotations.NullMarked;
