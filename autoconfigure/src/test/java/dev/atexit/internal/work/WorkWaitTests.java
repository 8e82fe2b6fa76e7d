package dev.atexit.internal.work;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

import dev.atexit.ExitHold;
import dev.atexit.ExitRequestedException;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;

/** Work may change between any two questions that the wait asks its source. */
class WorkWaitTests {

	private final Thread inSystemExit = new Thread("in System.exit");

	private final Thread other = new Thread("other");

	private final AtomicInteger questions = new AtomicInteger();

	private final WorkInFlight work = new WorkInFlight((frames) -> ThreadActivity.UNKNOWN, (warning, failure) -> {
		throw new AssertionError(warning, failure);
	});

	@ParameterizedTest
	@ValueSource(ints = { 1, 2, 3, 4 })
	void aTaskThatEndsBesideOneInSystemExitIsNotCutOff(int endsAfter) {
		this.work.markWaitingForTheExit(this.inSystemExit);
		this.work.add("pool", WorkKind.TASK, (snapshot) -> {
			List<WorkItem> tasks = new ArrayList<>(List.of(taskOn(this.inSystemExit)));
			if (this.questions.incrementAndGet() <= endsAfter) {
				tasks.add(taskOn(this.other));
			}
			return tasks;
		});
		awaitWithoutGivingUp(WaitSettings.DEFAULTS);
		assertThat(this.questions).hasValueGreaterThan(endsAfter);
	}

	@Test
	void theLastTaskOfAHolderIsAwaitedInFull() {
		WaitSettings settings = new WaitSettings(true, Duration.ofMinutes(1), Duration.ZERO);
		ExitHold hold = this.work.gate().hold("a batch");
		this.work.gate().exitBegins();
		this.work.add("pool", WorkKind.TASK, new WorkSource() {

			private long submitted = Nanos.NEVER;

			/** The holder submits its task just after the wait has seen its hold. */
			@Override
			public List<WorkItem> items(WorkSnapshot snapshot) {
				int question = WorkWaitTests.this.questions.incrementAndGet();
				if (question == 2) {
					this.submitted = Nanos.now();
					hold.close();
				}
				return (question >= 2 && question < 10)
						? List.of(new WorkItem("task", "a task", WorkWaitTests.this.other,
								(this.submitted > snapshot.waitBegan) ? WorkKind.LATE_TASK : WorkKind.TASK))
						: List.of();
			}

		});
		awaitWithoutGivingUp(settings);
		assertThat(this.questions).hasValueGreaterThan(9);
	}

	private void awaitWithoutGivingUp(WaitSettings settings) {
		WorkWait wait = new WorkWait(this.work, settings,
				new WorkWait.Terms(Limit.NONE, 0, false, true, () -> new ExitRequestedException(0, "test")),
				settings.backgroundWait());
		assertThat(Polling.look(wait::look, WorkWait.Look::isOver, Nanos.in(Duration.ofMinutes(1))).isOver()).isTrue();
		assertThat(this.work.losses().ledger().entries()).isEmpty();
	}

	private static WorkItem taskOn(Thread thread) {
		return new WorkItem(thread, "a task", thread, WorkKind.TASK);
	}

}
