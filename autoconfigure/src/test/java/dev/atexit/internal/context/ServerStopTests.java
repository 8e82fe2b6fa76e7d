package dev.atexit.internal.context;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;

import dev.atexit.internal.work.Ledger;
import dev.atexit.internal.work.ThreadActivity;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkSnapshot;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;

class ServerStopTests {

	private static final List<WorkItem> REPLY = List.of(new WorkItem("a reply", new Thread("writer")));

	private final WorkInFlight work = new WorkInFlight((frames) -> ThreadActivity.UNKNOWN,
			(what, failure) -> fail(what, failure));

	private final ServerStop stop = new ServerStop(this.work);

	private final AtomicInteger looks = new AtomicInteger();

	@Test
	void anInterruptIsKept() {
		add(List::of, () -> REPLY);
		Thread.currentThread().interrupt();
		this.stop.reportOpenRequests();
		assertThat(Thread.interrupted()).isTrue();
		assertThat(listed()).containsExactly("a reply at thread 'writer'");
	}

	@Test
	void workThatArrivesDuringTheWaitIsNamed() {
		add(() -> (this.looks.incrementAndGet() > 1) ? List.of(new WorkItem("a request", null)) : List.of(),
				() -> (this.looks.get() > 1) ? List.of() : REPLY);
		this.stop.reportOpenRequests();
		assertThat(listed()).containsExactly("a request");
	}

	@Test
	void aReplyThatWasSeenToEndIsNotNamedWhateverItsThreadDoesNext() {
		add(List::of, () -> (this.looks.incrementAndGet() == 2) ? List.of() : REPLY);
		this.stop.reportOpenRequests();
		assertThat(listed()).isEmpty();
	}

	private Stream<String> listed() {
		return this.work.losses().ledger().entries().map(Ledger.Entry::text);
	}

	private void add(Supplier<List<WorkItem>> items, Supplier<List<WorkItem>> finishing) {
		this.stop.addServer(new WebServerWork() {

			@Override
			public void drainBegins(long endOfStreams) {
				// It has no streams to end.
			}

			@Override
			public void helpTheDrain() {
				// It has no streams to end.
			}

			@Override
			public void countOpenStreams() {
				// It has none.
			}

			@Override
			public void abandon() {
				// It has no wait to skip.
			}

			@Override
			public List<WorkItem> items(WorkSnapshot snapshot) {
				return items.get();
			}

			@Override
			public List<WorkItem> finishing() {
				return finishing.get();
			}

		});
	}

}
