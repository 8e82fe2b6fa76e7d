package dev.atexit.internal.support;

import java.util.Iterator;
import java.util.List;

import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

/** The wait for things to end, when one look has missed them. */
class PollingTests {

	private final List<String> busy = List.of("worker");

	private final Iterator<List<String>> looks = List.<List<String>>of(List.of(), this.busy, List.of(), List.of())
		.iterator();

	@Test
	void itGoesOnUntilTwoLooksInARowFindNone() {
		assertThat(Polling.untilNone(this.looks::next, Nanos.NEVER)).isEmpty();
		assertThat(this.looks).isExhausted();
	}

	@Test
	void withNoTimeLeftItStillFindsWhatIsThere() {
		assertThat(Polling.untilNone(this.looks::next, Nanos.now())).isEqualTo(this.busy);
	}

}
