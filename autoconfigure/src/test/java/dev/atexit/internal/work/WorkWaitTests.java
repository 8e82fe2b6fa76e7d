package dev.atexit.internal.work;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

import dev.atexit.ExitHold;
import dev.atexit.internal.support.Nanos;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.BDDMockito.then;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.never;

/** Work may change between any two questions that the wait asks its source. */
class WorkWaitTests {

	private final Thread inSystemExit = new Thread("in System.exit");

	private final Thread other = new Thread("other");

	private final AtomicInteger questions = new AtomicInteger();

	private final WaitListener listener = mock();

	private final WorkInFlight work = new WorkInFlight((frames) -> ThreadActivity.UNKNOWN, Guesses.ON,
			this.inSystemExit::equals, (warning, failure) -> {
				throw new AssertionError(warning, failure);
			});

	@ParameterizedTest
	@ValueSource(ints = { 1, 2, 3, 4 })
	void aTaskThatEndsBesideOneInSystemExitIsNotCutOff(int endsAfter) {
		this.work.add("pool", (snapshot) -> {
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
		WaitSettings settings = new WaitSettings(true, Duration.ofMinutes(1), Duration.ZERO, Guesses.ON);
		ExitHold hold = this.work.gate().hold("a batch");
		this.work.exitBegins();
		this.work.add("pool", new WorkSource() {

			private boolean submitted;

			private boolean accepted;

			/** The holder submits its task just after the first mark under its hold. */
			@Override
			public void markAccepted(WorkSnapshot snapshot) {
				this.accepted = this.submitted;
				if (WorkWaitTests.this.questions.get() > 0) {
					this.submitted = true;
					hold.close();
				}
			}

			@Override
			public List<WorkItem> items(WorkSnapshot snapshot) {
				return (WorkWaitTests.this.questions.incrementAndGet() < 10 && this.submitted)
						? List.of(new WorkItem("task", "a task", WorkWaitTests.this.other, WorkItem.Role.TASK,
								Nanos.NEVER, !this.accepted))
						: List.of();
			}

		});
		awaitWithoutGivingUp(settings);
		assertThat(this.questions).hasValueGreaterThan(9);
	}

	private void awaitWithoutGivingUp(WaitSettings settings) {
		new WorkWait(this.work, settings, this.listener)
			.await(new WaitLimits(settings, Nanos.NEVER, Nanos.NEVER, Nanos.NEVER, true, false), () -> false);
		then(this.listener).should(never()).gaveUp(any());
	}

	private static WorkItem taskOn(Thread thread) {
		return new WorkItem(thread, "a task", thread, WorkItem.Role.TASK, Nanos.NEVER, false);
	}

}
