package dev.atexit.internal.spring;

import dev.atexit.internal.exit.ExitEngine;

import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ContextClosedEvent;

/**
 * Keeps an ancestor from destroying its beans under a child's hooks. It comes after
 * Boot's own listener, which closes a child only once that has started, and does not wait
 * for a close that another thread has begun.
 */
final class ChildFirst implements ApplicationListener<ContextClosedEvent> {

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
		ExitEngine leader = this.child.leader().engine;
		if (event.getApplicationContext() != this.ancestor || !leader.isEnding()) {
			return;
		}
		// The thread that closes the child has either done so, or is closing its parent.
		if (!this.child.close.isCloser(Thread.currentThread())) {
			this.child.registry().excuseCaller();
			this.child.engine.follow(leader);
			this.child.engine.awaitReport();
		}
		if (leader != this.child.engine) {
			leader.childEnded(this.child.engine.status());
		}
	}

	@Override
	public boolean supportsAsyncExecution() {
		return false;
	}

}
