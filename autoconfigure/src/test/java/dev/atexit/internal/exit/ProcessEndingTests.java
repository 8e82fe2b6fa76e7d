package dev.atexit.internal.exit;

import java.util.Iterator;
import java.util.List;

import dev.atexit.internal.support.Nanos;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

/** The wait for the non-daemon threads, when one check has missed their work. */
class ProcessEndingTests {

	private final List<Thread> busy = List.of(new Thread("worker"));

	private final Iterator<List<Thread>> checks = List.<List<Thread>>of(List.of(), this.busy, List.of(), List.of())
		.iterator();

	@Test
	void itGoesOnUntilTwoChecksInARowFindNone() {
		assertThat(ProcessEnding.awaitNone(this.checks::next, Nanos.NEVER)).isEmpty();
		assertThat(this.checks).isExhausted();
	}

	@Test
	void withNoTimeLeftItStillFindsTheThread() {
		assertThat(ProcessEnding.awaitNone(this.checks::next, Nanos.now())).isEqualTo(this.busy);
	}

}
