package dev.atexit.internal.spring;

import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;

import dev.atexit.AbortHandler;
import dev.atexit.AtExit;
import dev.atexit.Exit;
import dev.atexit.ExitHook;
import dev.atexit.HookOptions;
import org.jspecify.annotations.Nullable;

import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.context.annotation.Bean;
import org.springframework.core.MethodIntrospector;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.core.annotation.Order;
import org.springframework.core.annotation.OrderUtils;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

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
		this.methods = methodsOf(this.type);
	}

	/** Returns the methods that are hooks of their own. */
	static List<Method> methodsOf(Class<?> type) {
		Class<?> userClass = ClassUtils.getUserClass(type);
		if (!mayBeAnnotated(userClass)) {
			return List.of();
		}
		try {
			return MethodIntrospector
				.selectMethods(userClass,
						(ReflectionUtils.MethodFilter) (method) -> mayBeAnnotated(method.getDeclaringClass())
								&& find(method, AtExit.class) != null && find(method, Bean.class) == null
								&& !method.equals(onExitOf(userClass)))
				.stream()
				.sorted(Comparator.comparing(Method::getName).thenComparing(Method::toString).reversed())
				.toList();
		}
		catch (IllegalStateException | LinkageError ex) {
			return List.of(); // A method names an absent class, which Spring tolerates
								// too.
		}
	}

	/** Spares the start a look at the many beans that are Spring's own. */
	private static boolean mayBeAnnotated(Class<?> type) {
		return !type.getName().startsWith("org.springframework.") && !type.getName().startsWith("java.")
				&& !type.getName().startsWith("io.micrometer.") && !type.getName().startsWith("tools.jackson.");
	}

	private static @Nullable Method onExitOf(Class<?> type) {
		return ExitHook.class.isAssignableFrom(type) ? ClassUtils.getMethodIfAvailable(type, "onExit", Exit.class)
				: null;
	}

	/**
	 * Tells whether there is anything to register, and refuses options without a hook.
	 */
	boolean declaresAnything() {
		if (!(this.bean instanceof ExitHook) && !(this.bean instanceof FactoryBean) && annotation() != null
				&& !this.type.getSimpleName().equals("NullBean")) {
			throw new SetupException(
					"The bean '" + this.name + "' has @AtExit on its class or @Bean method, but is no ExitHook.",
					"Implement ExitHook, or move @AtExit to the method that is to run.");
		}
		return this.bean instanceof ExitHook || this.bean instanceof AbortHandler || !this.methods.isEmpty();
	}

	private @Nullable AtExit annotation() {
		AtExit found = (this.factoryMethod != null && mayBeAnnotated(this.factoryMethod.getDeclaringClass()))
				? find(this.factoryMethod, AtExit.class) : null;
		if (found == null) {
			found = find(onExitOf(this.type), AtExit.class);
		}
		return (found == null && mayBeAnnotated(this.type)) ? find(this.type, AtExit.class) : found;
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
