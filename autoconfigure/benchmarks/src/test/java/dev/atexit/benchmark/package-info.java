/** The starter beside its peers, in one run. */
@NullMarked
package dev.atexit.benchmark;

import org.jspecify.annotations.NullMarked;
