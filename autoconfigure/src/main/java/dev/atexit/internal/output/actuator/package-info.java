/** The endpoints and the metrics. */
@NullMarked
package dev.atexit.internal.output.actuator;

import org.jspecify.annotations.NullMarked;
