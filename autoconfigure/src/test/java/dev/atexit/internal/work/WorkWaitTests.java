package dev.atexit.internal.work;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

import dev.atexit.internal.support.Nanos;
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

	@ParameterizedTest
	@ValueSource(ints = { 1, 2, 3, 4 })
	void aTaskThatEndsBesideOneInSystemExitIsNotCutOff(int endsAfter) {
		WorkInFlight work = new WorkInFlight((frames) -> ThreadActivity.UNKNOWN, this.inSystemExit::equals,
				(warning, failure) -> {
					throw new AssertionError(warning, failure);
				});
		work.add("pool", (snapshot) -> {
			List<WorkItem> tasks = new ArrayList<>(List.of(taskOn(this.inSystemExit)));
			if (this.questions.incrementAndGet() <= endsAfter) {
				tasks.add(taskOn(this.other));
			}
			return tasks;
		});
		new WorkWait(work, WaitSettings.DEFAULTS, this.listener)
			.await(new WaitLimits(WaitSettings.DEFAULTS, Nanos.NEVER, Nanos.NEVER, Nanos.NEVER, true), () -> false);
		assertThat(this.questions).hasValueGreaterThan(endsAfter);
		then(this.listener).should(never()).gaveUp(any(), any());
	}

	private static WorkItem taskOn(Thread thread) {
		return new WorkItem("a task", thread, WorkItem.Role.TASK, Nanos.NEVER, false);
	}

}
