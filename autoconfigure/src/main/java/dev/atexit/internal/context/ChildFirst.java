package dev.atexit.internal.context;

import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationListener;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.core.Ordered;

/**
 * Keeps an ancestor that has no starter from destroying its beans under a child's hooks.
 */
public final class ChildFirst implements ApplicationListener<ContextClosedEvent>, Ordered {

	private final ApplicationContext ancestor;

	private final CloseTrigger child;

	public ChildFirst(ApplicationContext ancestor, CloseTrigger child) {
		this.ancestor = ancestor;
		this.child = child;
	}

	@Override
	public void onApplicationEvent(ContextClosedEvent event) {
		if (event.getApplicationContext() == this.ancestor) {
			this.child.ancestorCloses();
		}
	}

	@Override
	public boolean supportsAsyncExecution() {
		return false;
	}

	@Override
	public int getOrder() {
		return HIGHEST_PRECEDENCE;
	}

}
