/** Abort: the handlers, the crash report, and the halt. */
@NullMarked
package dev.atexit.internal.abort;

import org.jspecify.annotations.NullMarked;
