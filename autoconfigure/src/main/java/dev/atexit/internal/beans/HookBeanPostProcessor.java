package dev.atexit.internal.beans;

import java.lang.reflect.Method;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Stream;

import dev.atexit.AbortHandler;
import dev.atexit.ExitHook;
import dev.atexit.ExitRegistration;
import dev.atexit.HookOptions;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.support.SetupException;

import org.springframework.aop.scope.ScopedProxyUtils;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.Ordered;
import org.springframework.core.PriorityOrdered;

/** Registers each singleton's hooks and abort handler the moment it is initialised. */
public final class HookBeanPostProcessor implements BeanPostProcessor, PriorityOrdered, SmartInitializingSingleton {

	private final HookRegistry registry;

	private final AbortHandlers handlers;

	private final BooleanSupplier exiting;

	private final Consumer<String> warnings;

	private volatile boolean checked;

	private final ConfigurableListableBeanFactory beans;

	/** By bean name; a FactoryBean goes by {@code &name}, apart from its product. */
	private final Map<String, List<BeanHook>> registered = new ConcurrentHashMap<>();

	/** Beans of other scopes are looked at once, and not for each instance. */
	private final Set<String> inspected = ConcurrentHashMap.newKeySet();

	/** The phases and orders that beans' hooks have. */
	private final Set<String> ranks = ConcurrentHashMap.newKeySet();

	private final Queue<MethodHook> uncheckedMethods = new ConcurrentLinkedQueue<>();

	public HookBeanPostProcessor(ConfigurableListableBeanFactory beans, HookRegistry registry, AbortHandlers handlers,
			BooleanSupplier exiting, Consumer<String> warnings) {
		this.beans = beans;
		this.registry = registry;
		this.handlers = handlers;
		this.exiting = exiting;
		this.warnings = warnings;
	}

	/** Tells whether global lazy initialisation must leave beans of this type alone. */
	public static boolean isNeededAtExit(Class<?> type) {
		return ExitHook.class.isAssignableFrom(type) || AbortHandler.class.isAssignableFrom(type)
				|| !HookMethods.of(type).isEmpty();
	}

	@Override
	public Object postProcessAfterInitialization(Object bean, String name) {
		// Without a definition it is an inner bean, or an object that is no bean at all.
		if (this.beans.containsBeanDefinition(name)) {
			if (this.inspected.add(name) || isSingleton(name)) {
				adopt(name, bean);
			}
		}
		else if (!HookMethods.of(bean.getClass()).isEmpty() && !this.beans.containsSingleton(name)) {
			this.warnings.accept("The @AtExit methods of " + bean.getClass().getName()
					+ " do not run, because it is an inner bean or no bean. Make it a singleton, or use the ExitRegistry.");
		}
		return bean;
	}

	/**
	 * Registers the hooks of beans that no post-processor has seen, or that nothing has
	 * caused to be created yet.
	 */
	@Override
	public void afterSingletonsInstantiated() {
		for (Class<?> type : List.of(ExitHook.class, AbortHandler.class)) {
			for (String name : this.beans.getBeanNamesForType(type, true, false)) {
				if (this.registered.containsKey(name)) {
					continue;
				}
				String plainName = BeanFactoryUtils.transformedBeanName(name);
				if (!isSingleton(plainName)) {
					warnOfScope(plainName);
				}
				else if (!this.beans.containsBeanDefinition(plainName)
						|| !this.beans.getMergedBeanDefinition(plainName).isLazyInit()) {
					adopt(plainName, this.beans.getBean(name));
				}
			}
		}
		for (String name : this.beans.getSingletonNames()) {
			Object bean = this.beans.getSingleton(name);
			if (bean != null && !this.inspected.contains(name) && !HookMethods.of(bean.getClass()).isEmpty()) {
				adopt(name, bean);
			}
		}
		this.uncheckedMethods.forEach(MethodHook::check);
		this.uncheckedMethods.clear();
		this.checked = true;
	}

	private void adopt(String name, Object bean) {
		HookDeclaration declaration = new HookDeclaration(this.beans, name, bean);
		if (!declaration.declaresAnything()) {
			return;
		}
		if (!isSingleton(name) || (!(bean instanceof FactoryBean) && isProductOfPrototypeFactory(name))) {
			warnOfScope(name);
			return;
		}
		String key = (bean instanceof FactoryBean) ? BeanFactory.FACTORY_BEAN_PREFIX + name : name;
		List<BeanHook> own = new CopyOnWriteArrayList<>();
		// Spring Cloud's refresh initialises a bean again, which makes it no new bean.
		if (this.registered.putIfAbsent(key, own) == null) {
			register(new HookBean(this.beans, key, bean, declaration.type), declaration, own);
		}
	}

	private void register(HookBean bean, HookDeclaration declaration, List<BeanHook> own) {
		if (bean.target() instanceof ExitHook && bean.target() != ExitHook.NONE) {
			register(declaration.name, declaration.name, declaration.options(), bean).ifPresent(own::add);
		}
		for (Method method : declaration.methods) {
			MethodHook hook = new MethodHook(bean, method);
			register(declaration.name, declaration.name + "." + method.getName(), declaration.options(method), hook)
				.ifPresent(own::add);
			if (!this.checked) {
				this.uncheckedMethods.add(hook);
			}
		}
		if (bean.target() instanceof AbortHandler) {
			this.handlers.add(declaration.name, declaration.order(),
					(abort) -> bean.as(AbortHandler.class).onAbort(abort));
		}
	}

	private Optional<BeanHook> register(String bean, String name, HookOptions options, ExitHook hook) {
		String rank = options.getPhase() + " " + options.getOrder();
		try {
			List<ExitRegistration> below = new ArrayList<>();
			boolean complete = !this.ranks.add(rank) && findHooksBelow(bean, rank, below);
			return Optional.of(new BeanHook(rank, this.registry.register(name, options, hook, below), complete));
		}
		catch (IllegalArgumentException ex) {
			throw new SetupException(ex.getMessage() + ".", "Correct the bean's name or its @AtExit.");
		}
		catch (IllegalStateException ex) {
			if (!this.exiting.getAsBoolean()) {
				throw ex;
			}
			this.warnings.accept(String.valueOf(ex.getMessage()));
			return Optional.empty();
		}
	}

	/**
	 * Finds the nearest hooks of this phase and order among the beans that one depends
	 * on. The hooks of more distant dependencies already wait for these. A declared phase
	 * or order outranks the bean graph.
	 * @return false if a circular reference has left some bean without its hooks so far
	 */
	private boolean findHooksBelow(String name, String rank, List<ExitRegistration> hooks) {
		boolean complete = true;
		Set<String> seen = new HashSet<>(Set.of(name));
		Deque<String> open = new ArrayDeque<>(seen);
		while (!open.isEmpty()) {
			for (String dependency : this.beans.getDependenciesForBean(open.remove())) {
				if (seen.add(dependency)) {
					List<BeanHook> found = hooksOf(dependency, rank);
					found.forEach((hook) -> hooks.add(hook.registration()));
					complete &= !this.beans.isCurrentlyInCreation(dependency);
					if (found.stream().noneMatch(BeanHook::knowsAllBelow)) {
						open.add(dependency);
					}
				}
			}
		}
		return complete;
	}

	private List<BeanHook> hooksOf(String bean, String rank) {
		return Stream.of(bean, BeanFactory.FACTORY_BEAN_PREFIX + bean)
			.flatMap((key) -> this.registered.getOrDefault(key, List.of()).stream())
			.filter((hook) -> hook.rank().equals(rank))
			.toList();
	}

	private boolean isSingleton(String name) {
		return !this.beans.containsBeanDefinition(name) || (this.beans.getMergedBeanDefinition(name).isSingleton()
				&& !this.beans.containsBeanDefinition(ScopedProxyUtils.getTargetBeanName(name)));
	}

	private boolean isProductOfPrototypeFactory(String name) {
		return this.beans.containsSingleton(name) && this.beans.getSingleton(name) instanceof FactoryBean<?> factory
				&& !factory.isSingleton();
	}

	private void warnOfScope(String name) {
		this.warnings.accept("The bean '"
				+ (ScopedProxyUtils.isScopedTarget(name) ? ScopedProxyUtils.getOriginalBeanName(name) : name)
				+ "' is not a singleton, so it does not run at exit. Register its instances with the ExitRegistry.");
	}

	@Override
	public int getOrder() {
		return Ordered.LOWEST_PRECEDENCE;
	}

	private record BeanHook(String rank, ExitRegistration registration, boolean knowsAllBelow) {

	}

	/** Where the abort handlers go. */
	public interface AbortHandlers {

		void add(String name, int order, AbortHandler handler);

	}

}
