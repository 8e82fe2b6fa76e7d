/** An application that logs with Log4j2, and excludes Logback as the README shows. */
@NullMarked
package com.example;

import org.jspecify.annotations.NullMarked;
