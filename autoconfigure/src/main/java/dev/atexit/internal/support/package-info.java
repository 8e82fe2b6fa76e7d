/** Time, text, threads and causes. It knows nothing of hooks or exits. */
@NullMarked
package dev.atexit.internal.support;

import org.jspecify.annotations.NullMarked;
