package dev.atexit.internal.exit;

import java.util.List;
import java.util.function.Supplier;

import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class WorkInFlightTests {

	private static final List<WorkItem> REPLY = List.of(new WorkItem("a reply", null));

	private final WorkInFlight work = new WorkInFlight((thread) -> false);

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
		List<WorkItem> left = this.work.lastItemsOf("server");
		assertThat(Thread.interrupted()).isTrue();
		assertThat(left).isEqualTo(REPLY);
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
		assertThat(this.work.lastItemsOf("server")).isEqualTo(request);
	}

	private static boolean isInTheLongerWait() {
		return StackWalker.getInstance()
			.walk((frames) -> frames.anyMatch((frame) -> frame.getMethodName().equals("awaitFinishing")));
	}

	private void add(Supplier<List<WorkItem>> items, Supplier<List<WorkItem>> finishing) {
		this.work.add("server", new WorkSource() {

			@Override
			public List<WorkItem> items() {
				return items.get();
			}

			@Override
			public List<WorkItem> finishing() {
				return finishing.get();
			}

		});
	}

}
