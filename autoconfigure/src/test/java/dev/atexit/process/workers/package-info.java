/** Workers, with every item counted. */
@NullMarked
package dev.atexit.process.workers;

import org.jspecify.annotations.NullMarked;
