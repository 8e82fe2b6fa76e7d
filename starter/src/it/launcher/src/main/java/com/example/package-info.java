/** A job for the tests of the launcher. */
@NullMarked
package com.example;

import org.jspecify.annotations.NullMarked;
