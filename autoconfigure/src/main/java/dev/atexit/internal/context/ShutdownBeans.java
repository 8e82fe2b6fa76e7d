package dev.atexit.internal.context;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.AbstractBeanDefinition;
import org.springframework.beans.factory.support.MergedBeanDefinitionPostProcessor;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.context.Lifecycle;
import org.springframework.core.PriorityOrdered;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.StringUtils;

/**
 * The singletons that have a stop or a destroy method, including inner beans. They are
 * kept without their proxies, as Spring keeps them to destroy them.
 */
public final class ShutdownBeans implements MergedBeanDefinitionPostProcessor, PriorityOrdered {

	private final Map<String, Entry> byName = new LinkedHashMap<>();

	private final IdentityHashMap<Object, Entry> byInstance = new IdentityHashMap<>();

	/**
	 * The definitions of the inner beans that are being created, which the factory does
	 * not keep.
	 */
	private final Map<String, RootBeanDefinition> inner = new ConcurrentHashMap<>();

	private final ConfigurableListableBeanFactory beans;

	public ShutdownBeans(ConfigurableListableBeanFactory beans) {
		this.beans = beans;
	}

	@Override
	public void postProcessMergedBeanDefinition(RootBeanDefinition definition, Class<?> type, String name) {
		if (definition.isSingleton() && !this.beans.containsBeanDefinition(name)) {
			this.inner.put(name, definition);
		}
	}

	@Override
	public int getOrder() {
		return LOWEST_PRECEDENCE;
	}

	void add(Object bean, String name) {
		if ((this.beans.containsBeanDefinition(name) ? this.beans.getMergedBeanDefinition(name)
				: this.inner.remove(name)) instanceof RootBeanDefinition definition && definition.isSingleton()) {
			Entry entry = new Entry(name, bean, destroyMethodsOf(bean, definition));
			if (!entry.destroyMethods().isEmpty() || bean instanceof Lifecycle) {
				synchronized (this) {
					this.byName.put(name, entry);
					this.byInstance.put(bean, entry);
				}
			}
		}
	}

	private static List<String> destroyMethodsOf(Object bean, RootBeanDefinition definition) {
		List<String> methods = new ArrayList<>(definition.getExternallyManagedDestroyMethods());
		if (bean instanceof DisposableBean) {
			methods.add("destroy");
		}
		String[] named = definition.getDestroyMethodNames();
		if (named == null && bean instanceof AutoCloseable) {
			methods.add("close");
		}
		for (String name : (named != null) ? named : new String[0]) {
			if (AbstractBeanDefinition.INFER_METHOD.equals(name)) {
				Stream.of("close", "shutdown")
					.filter((inferred) -> declaringClass(bean, inferred) != null)
					.forEach(methods::add);
			}
			else if (StringUtils.hasText(name)) {
				methods.add(name);
			}
		}
		return methods;
	}

	/** Returns the name of the class that declares a method without parameters. */
	static @Nullable String declaringClass(Object bean, String method) {
		// Spring gives a private or overloaded method with its class.
		if (method.contains(".")) {
			return method.substring(0, method.lastIndexOf('.'));
		}
		try {
			Method found = ReflectionUtils.findMethod(ClassUtils.getUserClass(bean), method);
			return (found != null) ? found.getDeclaringClass().getName() : null;
		}
		catch (IllegalStateException ex) {
			return null; // A method names an absent class, which Spring tolerates too.
		}
	}

	synchronized boolean hasDestroyMethod(Object bean) {
		Entry entry = this.byInstance.get(bean);
		return entry != null && !entry.destroyMethods().isEmpty();
	}

	synchronized void remove(Object bean) {
		Entry entry = this.byInstance.remove(bean);
		if (entry != null) {
			this.byName.remove(entry.name());
		}
	}

	/** Returns them by name. */
	synchronized Map<String, Entry> all() {
		return new LinkedHashMap<>(this.byName);
	}

	/** One bean. It is equal only to itself, so that no code of the bean's is called. */
	static final class Entry {

		private final String name;

		private final Object bean;

		private final List<String> destroyMethods;

		Entry(String name, Object bean, List<String> destroyMethods) {
			this.name = name;
			this.bean = bean;
			this.destroyMethods = destroyMethods;
		}

		String name() {
			return this.name;
		}

		Object bean() {
			return this.bean;
		}

		List<String> destroyMethods() {
			return this.destroyMethods;
		}

	}

}
