/**
 * What is in flight, its three kinds, the gate, and the wait. It knows no Spring. Start
 * with {@code WorkSnapshot.kindOf}, and then {@code WorkWait}.
 */
@NullMarked
package dev.atexit.internal.work;

import org.jspecify.annotations.NullMarked;
