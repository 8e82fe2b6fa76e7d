/** The log, the journal, the metrics, and the logs in the manual. */
@NullMarked
package dev.atexit.process.reports;

import org.jspecify.annotations.NullMarked;
