/** Web servers, the endpoints, and the platforms that route their traffic. */
@NullMarked
package dev.atexit.process.web;

import org.jspecify.annotations.NullMarked;
