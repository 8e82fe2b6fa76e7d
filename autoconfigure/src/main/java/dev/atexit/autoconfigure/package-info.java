/** The auto-configurations and the {@code atexit.*} properties. */
@NullMarked
package dev.atexit.autoconfigure;

import org.jspecify.annotations.NullMarked;
