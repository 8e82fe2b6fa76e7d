package dev.atexit.internal.context;

import dev.atexit.internal.exit.ExitCoordinator;
import dev.atexit.internal.exit.StatusTable;

import org.springframework.boot.ExitCodeEvent;
import org.springframework.boot.availability.AvailabilityChangeEvent;
import org.springframework.boot.availability.ReadinessState;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.ApplicationListener;

/** Added after the refresh, so that it hears an event when all beans have. */
public final class LastListener implements ApplicationListener<ApplicationEvent> {

	private final ApplicationContext context;

	private final StatusSoFar status;

	private final StatusTable table;

	private final ExitCoordinator owner;

	public LastListener(ApplicationContext context, StatusSoFar status, StatusTable table, ExitCoordinator owner) {
		this.context = context;
		this.status = status;
		this.table = table;
		this.owner = owner;
	}

	@Override
	public void onApplicationEvent(ApplicationEvent event) {
		if (event.getSource() != this.context) {
			return;
		}
		// Boot turns readiness on after the runners, also when an exit has ended them.
		if (event instanceof AvailabilityChangeEvent<?> change && change.getState() == ReadinessState.ACCEPTING_TRAFFIC
				&& this.owner.firstTrigger() != null) {
			AvailabilityChangeEvent.publish(this.context, ReadinessState.REFUSING_TRAFFIC);
		}
		// Boot has had its code from a generator ahead of the last one.
		if (event instanceof ExitCodeEvent code && SpringInternals.isCalledBySpringApplicationExit()) {
			this.table.generated(code.getExitCode());
			this.status.awaitStatus();
		}
	}

	@Override
	public boolean supportsAsyncExecution() {
		return false;
	}

}
