/** Generated applications, with Boot alone or the last release as their judge. */
@NullMarked
package dev.atexit.process.comparison;

import org.jspecify.annotations.NullMarked;
