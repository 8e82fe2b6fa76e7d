/** The log, the journal and the termination message. */
@NullMarked
package dev.atexit.internal.output.report;

import org.jspecify.annotations.NullMarked;
