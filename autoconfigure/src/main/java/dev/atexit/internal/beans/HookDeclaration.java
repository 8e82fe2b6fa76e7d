package dev.atexit.internal.beans;

import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Objects;

import dev.atexit.AbortHandler;
import dev.atexit.AtExit;
import dev.atexit.ExitHook;
import dev.atexit.HookOptions;
import dev.atexit.internal.support.SetupException;
import org.jspecify.annotations.Nullable;

import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.core.annotation.Order;
import org.springframework.core.annotation.OrderUtils;
import org.springframework.util.ClassUtils;

/**
 * Reads what a bean says about its hooks: on its class, its methods and its {@code @Bean}
 * method.
 */
final class HookDeclaration {

	final String name;

	/** In reverse order of their names, which makes them run in order. */
	final List<Method> methods;

	private final ConfigurableListableBeanFactory beans;

	private final Object bean;

	final Class<?> type;

	private final @Nullable Method factoryMethod;

	HookDeclaration(ConfigurableListableBeanFactory beans, String name, Object bean) {
		this.beans = beans;
		this.name = name;
		this.bean = bean;
		this.type = ClassUtils.getUserClass(AopProxyUtils.ultimateTargetClass(bean));
		this.factoryMethod = (beans.containsBeanDefinition(name)
				&& beans.getMergedBeanDefinition(name) instanceof RootBeanDefinition definition)
						? definition.getResolvedFactoryMethod() : null;
		this.methods = HookMethods.of(this.type);
	}

	/** Tells whether there is anything to register. Refuses options without a hook. */
	boolean declaresAnything() {
		if (!(this.bean instanceof ExitHook) && !(this.bean instanceof FactoryBean) && annotation() != null
				&& !isNull()) {
			throw new SetupException(
					"The bean '" + this.name + "' has @AtExit on its class or @Bean method, but is no ExitHook.",
					"Implement ExitHook, or move @AtExit to the method that is to run.");
		}
		return this.bean instanceof ExitHook || this.bean instanceof AbortHandler || !this.methods.isEmpty();
	}

	/**
	 * Tells whether the {@code @Bean} method returned null. Spring then stores a
	 * placeholder, which equals null.
	 */
	@SuppressWarnings("EqualsNull")
	private boolean isNull() {
		return this.bean.equals(null);
	}

	private @Nullable AtExit annotation() {
		AtExit found = (this.factoryMethod != null
				&& HookMethods.mayBeAnnotated(this.factoryMethod.getDeclaringClass()))
						? find(this.factoryMethod, AtExit.class) : null;
		if (found == null) {
			found = find(HookMethods.onExitOf(this.type), AtExit.class);
		}
		return (found == null && HookMethods.mayBeAnnotated(this.type)) ? find(this.type, AtExit.class) : found;
	}

	HookOptions options() {
		return options(annotation(), order());
	}

	HookOptions options(Method method) {
		Order order = find(method, Order.class);
		return options(find(method, AtExit.class), (order != null) ? order.value() : order());
	}

	int order() {
		Order onFactory = find(this.factoryMethod, Order.class);
		if (onFactory != null) {
			return onFactory.value();
		}
		return (this.bean instanceof Ordered ordered) ? ordered.getOrder()
				: OrderUtils.getOrder(this.type, Ordered.LOWEST_PRECEDENCE);
	}

	private HookOptions options(@Nullable AtExit annotation, int order) {
		HookOptions options = HookOptions.defaults().order(order);
		if (annotation == null) {
			return options;
		}
		options = options.phase(annotation.phase()).concurrent(annotation.concurrent()).after(annotation.after());
		String timeout = Objects.requireNonNullElse(this.beans.resolveEmbeddedValue(annotation.timeout()), "");
		return timeout.isBlank() ? options
				: options.timeout(Durations.parse("The @AtExit timeout of the bean '" + this.name + "'", timeout));
	}

	private static <A extends Annotation> @Nullable A find(@Nullable AnnotatedElement element, Class<A> annotation) {
		return (element != null) ? AnnotatedElementUtils.findMergedAnnotation(element, annotation) : null;
	}

}
