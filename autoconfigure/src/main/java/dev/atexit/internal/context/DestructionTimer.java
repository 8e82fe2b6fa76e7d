package dev.atexit.internal.context;

import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;
import java.util.function.Consumer;

import dev.atexit.internal.exit.Cut;
import dev.atexit.internal.exit.WorkInFlight;
import dev.atexit.internal.exit.WorkSource;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.config.DestructionAwareBeanPostProcessor;
import org.springframework.beans.factory.support.AbstractBeanDefinition;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.core.PriorityOrdered;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.StringUtils;

/**
 * Notes which bean Spring is destroying. It hears only of each one's beginning, so that
 * ends the one before.
 */
public final class DestructionTimer implements DestructionAwareBeanPostProcessor, PriorityOrdered {

	/** Only beans that have a destroy method anyway, so that Spring destroys no more. */
	private final Set<Object> disposable = Collections
		.synchronizedSet(Collections.newSetFromMap(new IdentityHashMap<>()));

	private final ConfigurableListableBeanFactory beans;

	private final BeanCalls calls;

	private final ContextClose close;

	private final WorkInFlight work;

	private final Consumer<Cut> cuts;

	private volatile BeanCalls.@Nullable Call current;

	public DestructionTimer(ConfigurableListableBeanFactory beans, BeanCalls calls, ContextClose close,
			WorkInFlight work, Consumer<Cut> cuts) {
		this.work = work;
		this.cuts = cuts;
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
			endCurrent();
			this.current = this.calls.beginDestruction(name);
			if (this.work.sourceOf(name).filter((source) -> source.ownWait().isZero()).isPresent()) {
				reportDroppedTasks(name);
			}
		}
	}

	void endCurrent() {
		BeanCalls.Call call = this.current;
		if (call != null) {
			this.current = null;
			call.returned();
			reportDroppedTasks(call.bean);
		}
	}

	/**
	 * An executor drops its tasks when it is destroyed: at once, or after its own wait.
	 */
	private void reportDroppedTasks(String bean) {
		if (this.work.sourceOf(bean).filter((source) -> source.kind() == WorkSource.Kind.TASKS).isPresent()) {
			this.work.lastItemsOf(bean)
				.forEach((task) -> this.cuts.accept(new Cut(task.toString(), "its await-termination-period")));
		}
	}

	@Override
	public int getOrder() {
		return HIGHEST_PRECEDENCE;
	}

}
