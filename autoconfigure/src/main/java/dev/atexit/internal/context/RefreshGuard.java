package dev.atexit.internal.context;

import dev.atexit.ExitRequestedException;
import dev.atexit.internal.exit.ExitCoordinator;
import dev.atexit.internal.exit.SpringClose.Stage;
import dev.atexit.internal.outcome.Trigger;

import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.PriorityOrdered;

/**
 * Cancels the context's refresh once an exit has begun. It also marks where the
 * destruction of the beans begins and ends, since Spring publishes no event for either.
 */
public final class RefreshGuard implements BeanPostProcessor, PriorityOrdered {

	private static final String FIRST_DESTROYED = "atexit:first-destroyed";

	private final ConfigurableApplicationContext context;

	private final StartUp startUp;

	private final CloseTrigger trigger;

	/** The exit that decides about the process. */
	private final ExitCoordinator owner;

	public RefreshGuard(ConfigurableApplicationContext context, StartUp startUp, CloseTrigger trigger,
			ExitCoordinator owner) {
		this.context = context;
		this.startUp = startUp;
		this.trigger = trigger;
		this.owner = owner;
	}

	/** Called before any bean exists, so that the marker is destroyed after them all. */
	public void markEndOfDestruction(BeanCalls calls) {
		SpringInternals.destroyWith(this.context.getBeanFactory(), "atexit:last-destroyed", () -> {
			calls.endDestruction();
			// A failed refresh's last pause comes later, once its exception is known.
			this.trigger.reached(
					(this.startUp.bySpringApplication && !this.context.isClosed()) ? Stage.DRAINED : Stage.DESTROYED);
		});
	}

	@Override
	public Object postProcessBeforeInitialization(Object bean, String name) {
		cancelIfExiting();
		return bean;
	}

	/**
	 * A failed refresh destroys its beans with no event and no lifecycle stop. Spring
	 * destroys a bean's dependents first, so a marker that depends on all comes before
	 * any.
	 */
	@Override
	public Object postProcessAfterInitialization(Object bean, String name) {
		if (this.startUp.isRefreshing() && this.context.containsBeanDefinition(name)) {
			SpringInternals.destroyWith(this.context.getBeanFactory(), FIRST_DESTROYED, this::destructionBegins);
			this.context.getBeanFactory().registerDependentBean(name, FIRST_DESTROYED);
		}
		return bean;
	}

	void refreshEnded() {
		this.startUp.reach(StartUp.State.CALLING_RUNNERS);
		SpringInternals.destroyNow(this.context.getBeanFactory(), FIRST_DESTROYED);
	}

	private void destructionBegins() {
		// Spring also destroys single beans, such as those whose creation failed.
		if (this.startUp.isRefreshing() && SpringInternals.isCalledByDestroySingletons()) {
			this.trigger.reached(Stage.DRAINED);
		}
	}

	/**
	 * Cancels the refresh, by throwing, if the process is exiting. It does not do so
	 * while a bean's own code is asking for another bean, since that would cut the first
	 * bean's work off.
	 */
	void cancelIfExiting() {
		Trigger first = this.owner.firstTrigger();
		if (first != null && this.owner.state().endsProcess() && this.startUp.isRefreshing()
				&& Thread.currentThread() == this.startUp.thread && !this.context.isClosed()
				&& SpringInternals.isCalledByRefreshAlone()) {
			throw new ExitRequestedException(this.owner.table().requestedCode(), first.reason());
		}
	}

	@Override
	public int getOrder() {
		return LOWEST_PRECEDENCE;
	}

}
