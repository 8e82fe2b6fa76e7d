/** An application that knows the starter only as an installed dependency. */
@NullMarked
package com.example;

import org.jspecify.annotations.NullMarked;
