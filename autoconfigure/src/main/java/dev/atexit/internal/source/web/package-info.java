/** A source of work: requests, with their connections and event streams. */
@NullMarked
package dev.atexit.internal.source.web;

import org.jspecify.annotations.NullMarked;
