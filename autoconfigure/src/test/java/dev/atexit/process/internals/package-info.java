/** What the starter relies on inside the JDK and Spring. */
@NullMarked
package dev.atexit.process.internals;

import org.jspecify.annotations.NullMarked;
