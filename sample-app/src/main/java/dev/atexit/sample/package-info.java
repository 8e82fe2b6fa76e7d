/** An order service that loses no order when it ends. */
@NullMarked
package dev.atexit.sample;

import org.jspecify.annotations.NullMarked;
