package dev.atexit.internal.context;

import java.util.List;
import java.util.function.Supplier;

import dev.atexit.internal.outcome.StatusTable;
import dev.atexit.internal.work.ThreadActivity;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkSnapshot;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;

class ServerStopTests {

	private static final List<WorkItem> REPLY = List.of(new WorkItem("a reply", new Thread("writer")));

	private final StatusTable table = new StatusTable(null, () -> 0);

	private final ServerStop work = new ServerStop(new WorkInFlight((frames) -> ThreadActivity.UNKNOWN,
			(thread) -> false, (what, failure) -> fail(what, failure)), this.table.work());

	@Test
	void anInterruptEndsTheWaitForFinishingWorkAndIsKept() {
		int[] looks = { 0 };
		add(List::of, () -> {
			if (isInTheLongerWait()) {
				looks[0]++;
			}
			return REPLY;
		});
		Thread.currentThread().interrupt();
		this.work.reportOpenRequests();
		assertThat(Thread.interrupted()).isTrue();
		assertThat(this.table.unfinished().notFinished()).containsExactly("a reply at thread 'writer'");
		assertThat(looks[0]).isOne();
	}

	@Test
	void workThatArrivesDuringTheWaitIsNamed() {
		List<WorkItem> request = List.of(new WorkItem("a request", null));
		boolean[] arrived = { false };
		add(() -> arrived[0] ? request : List.of(), () -> {
			arrived[0] |= isInTheLongerWait();
			return arrived[0] ? List.of() : REPLY;
		});
		this.work.reportOpenRequests();
		assertThat(this.table.unfinished().notFinished()).containsExactly("a request");
	}

	private static boolean isInTheLongerWait() {
		return StackWalker.getInstance()
			.walk((frames) -> frames.anyMatch((frame) -> frame.getMethodName().equals("awaitFinishing")));
	}

	private void add(Supplier<List<WorkItem>> items, Supplier<List<WorkItem>> finishing) {
		this.work.addServer(new WebServerWork() {

			@Override
			public void drainBegins() {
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
