/** Applications that share their process, or do not own it. */
@NullMarked
package dev.atexit.process.hosts;

import org.jspecify.annotations.NullMarked;
