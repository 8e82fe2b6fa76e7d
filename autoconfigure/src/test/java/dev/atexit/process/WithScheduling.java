package dev.atexit.process;

import org.springframework.scheduling.annotation.EnableScheduling;

/** Turns on scheduling. */
@EnableScheduling
public class WithScheduling {

}
