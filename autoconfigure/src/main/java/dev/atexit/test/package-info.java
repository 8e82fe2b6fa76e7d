/**
 * Help for testing an application's exit. Start with {@link dev.atexit.test.ExitTester}.
 */
@NullMarked
package dev.atexit.test;

import org.jspecify.annotations.NullMarked;
