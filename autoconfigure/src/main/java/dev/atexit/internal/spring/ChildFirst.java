package dev.atexit.internal.spring;

import dev.atexit.internal.hooks.Nanos;

import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.core.Ordered;

/**
 * Keeps an ancestor that has no starter from destroying its beans under this context's
 * hooks: Boot does not wait for a child's close that another thread has begun.
 */
final class ChildFirst implements ApplicationListener<ContextClosedEvent>, Ordered {

	private final ExitRuntime child;

	private final ConfigurableApplicationContext ancestor;

	ChildFirst(ExitRuntime child, ConfigurableApplicationContext ancestor) {
		this.child = child;
		this.ancestor = ancestor;
	}

	void install() {
		this.ancestor.addApplicationListener(this);
		this.child.host.onRelease(() -> this.ancestor.removeApplicationListener(this));
	}

	@Override
	public void onApplicationEvent(ContextClosedEvent event) {
		// The child's own close may be what closes the ancestor.
		if (event.getApplicationContext() != this.ancestor || this.child.close.isCloser(Thread.currentThread())) {
			return;
		}
		if (!this.child.engine.isEnding()) {
			this.child.shutdownTrigger().ifPresent(this.child.engine::trigger);
		}
		if (this.child.engine.isEnding()) {
			this.child.registry().excuseCaller();
			this.child.engine.awaitReport(Nanos.NEVER);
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
