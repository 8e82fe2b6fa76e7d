package dev.atexit.autoconfigure;

import dev.atexit.process.App;
import dev.atexit.test.ExitOutcome;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

/** Spring's close, as a test of a context sees it. */
class CloseInATestTests extends ContextSupport {

	@Test
	void theOutcomeHasWhatAStopThrew() {
		RuntimeException thrown = new IllegalStateException("not stopped");
		this.runner.withBean("client", App.Client.class, () -> new App.Client(0, () -> {
			throw thrown;
		})).run((context) -> {
			ExitOutcome outcome = exit(context);
			assertThat(outcome).returns(false, ExitOutcome::clean).returns(0, ExitOutcome::status);
			assertThat(outcome.failures()).containsExactly(thrown);
			assertThat(outcome.toString()).contains("'client'");
		});
	}

}
