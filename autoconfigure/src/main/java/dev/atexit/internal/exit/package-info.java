/**
 * One exit: its steps, deadline, status and report; and abort. Its own threads call no
 * foreign code.
 */
@NullMarked
package dev.atexit.internal.exit;

import org.jspecify.annotations.NullMarked;
