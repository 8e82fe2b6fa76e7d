package dev.atexit.internal.context;

import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.config.DestructionAwareBeanPostProcessor;
import org.springframework.beans.factory.support.AbstractBeanDefinition;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.core.PriorityOrdered;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.StringUtils;

/** Tells which bean Spring is destroying. */
public final class DestructionTimer implements DestructionAwareBeanPostProcessor, PriorityOrdered {

	/** Only beans that have a destroy method anyway, so that Spring destroys no more. */
	private final Set<Object> disposable = Collections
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
			this.disposable.add(bean);
		}
		return bean;
	}

	private static boolean hasDestroyMethod(Object bean, RootBeanDefinition definition) {
		String name = definition.getDestroyMethodName();
		if (bean instanceof DisposableBean || bean instanceof AutoCloseable
				|| !definition.getExternallyManagedDestroyMethods().isEmpty()) {
			return true;
		}
		if (!AbstractBeanDefinition.INFER_METHOD.equals(name)) {
			return StringUtils.hasText(name);
		}
		try {
			return ReflectionUtils.findMethod(bean.getClass(), "close") != null
					|| ReflectionUtils.findMethod(bean.getClass(), "shutdown") != null;
		}
		catch (IllegalStateException ex) {
			return false; // A method names an absent class, which Spring tolerates too.
		}
	}

	@Override
	public boolean requiresDestruction(Object bean) {
		return this.disposable.contains(bean);
	}

	@Override
	public void postProcessBeforeDestruction(Object bean, String name) {
		this.disposable.remove(bean);
		if (this.close.isCloser(Thread.currentThread())) {
			this.calls.beginDestruction(name);
		}
	}

	@Override
	public int getOrder() {
		return HIGHEST_PRECEDENCE;
	}

}
