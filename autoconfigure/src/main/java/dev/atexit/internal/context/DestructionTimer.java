package dev.atexit.internal.context;

import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.stream.Stream;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.config.DestructionAwareBeanPostProcessor;
import org.springframework.beans.factory.support.AbstractBeanDefinition;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.core.PriorityOrdered;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/** Tells which bean Spring is destroying. */
public final class DestructionTimer implements DestructionAwareBeanPostProcessor, PriorityOrdered {

	/** The singletons that have a destroy method, without their proxies. */
	private final Set<Object> destroyable = Collections
		.synchronizedSet(Collections.newSetFromMap(new IdentityHashMap<>()));

	private final ConfigurableListableBeanFactory beans;

	private final BeanCalls calls;

	private final ContextClose close;

	public DestructionTimer(ConfigurableListableBeanFactory beans, BeanCalls calls, ContextClose close) {
		this.beans = beans;
		this.calls = calls;
		this.close = close;
	}

	@Override
	public Object postProcessBeforeInitialization(Object bean, String name) {
		if (this.beans.containsBeanDefinition(name)
				&& this.beans.getMergedBeanDefinition(name) instanceof RootBeanDefinition definition
				&& definition.isSingleton() && hasDestroyMethod(bean, definition)) {
			this.destroyable.add(bean);
		}
		return bean;
	}

	private static boolean hasDestroyMethod(Object bean, RootBeanDefinition definition) {
		String[] named = definition.getDestroyMethodNames();
		if (bean instanceof DisposableBean || !definition.getExternallyManagedDestroyMethods().isEmpty()) {
			return true;
		}
		return (named == null) ? bean instanceof AutoCloseable || bean instanceof ExecutorService
				: Stream.of(named)
					.anyMatch(
							(name) -> AbstractBeanDefinition.INFER_METHOD.equals(name)
									? ClassUtils.hasMethod(bean.getClass(), "close")
											|| ClassUtils.hasMethod(bean.getClass(), "shutdown")
									: StringUtils.hasText(name));
	}

	/**
	 * Selects only beans that have a destroy method anyway, so that this post-processor
	 * adds none to those that Spring destroys.
	 */
	@Override
	public boolean requiresDestruction(Object bean) {
		return this.destroyable.contains(bean);
	}

	@Override
	public void postProcessBeforeDestruction(Object bean, String name) {
		this.destroyable.remove(bean);
		try {
			if (this.close.isCloser(Thread.currentThread()) && !this.close.hasGivenWay()) {
				this.calls.beginDestruction(name);
			}
		}
		catch (RuntimeException | Error ex) {
			// Spring would skip the bean's own destroy methods, and only a timing is
			// lost.
		}
	}

	@Override
	public int getOrder() {
		return HIGHEST_PRECEDENCE;
	}

}
