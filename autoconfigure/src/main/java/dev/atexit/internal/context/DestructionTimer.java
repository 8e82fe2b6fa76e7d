package dev.atexit.internal.context;

import org.springframework.beans.factory.config.DestructionAwareBeanPostProcessor;
import org.springframework.core.PriorityOrdered;

/** Tells which bean Spring is destroying. */
public final class DestructionTimer implements DestructionAwareBeanPostProcessor, PriorityOrdered {

	private final ShutdownBeans beans;

	private final BeanCalls calls;

	private final ContextClose close;

	public DestructionTimer(ShutdownBeans beans, BeanCalls calls, ContextClose close) {
		this.beans = beans;
		this.calls = calls;
		this.close = close;
	}

	@Override
	public Object postProcessBeforeInitialization(Object bean, String name) {
		this.beans.add(bean, name);
		return bean;
	}

	/**
	 * Selects only beans that have a destroy method anyway, so that this post-processor
	 * adds none to those that Spring destroys.
	 */
	@Override
	public boolean requiresDestruction(Object bean) {
		return this.beans.hasDestroyMethod(bean);
	}

	@Override
	public void postProcessBeforeDestruction(Object bean, String name) {
		this.beans.remove(bean);
		if (this.close.isCloser(Thread.currentThread())) {
			this.calls.beginDestruction(name);
		}
	}

	@Override
	public int getOrder() {
		return HIGHEST_PRECEDENCE;
	}

}
