/** Requests, connections and event streams. */
@NullMarked
package dev.atexit.internal.web;

import org.jspecify.annotations.NullMarked;
