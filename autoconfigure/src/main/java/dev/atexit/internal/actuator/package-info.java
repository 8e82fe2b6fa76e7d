/** The endpoints and the metrics. */
@NullMarked
package dev.atexit.internal.actuator;

import org.jspecify.annotations.NullMarked;
