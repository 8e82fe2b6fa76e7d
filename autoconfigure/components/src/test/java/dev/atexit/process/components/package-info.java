/** Tests with real brokers, servers and libraries. */
@NullMarked
package dev.atexit.process.components;

import org.jspecify.annotations.NullMarked;
