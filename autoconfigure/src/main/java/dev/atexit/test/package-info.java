/**
 * Help for testing an application's hooks. Start with {@link dev.atexit.test.ExitTester}.
 */
@NullMarked
package dev.atexit.test;

import org.jspecify.annotations.NullMarked;
