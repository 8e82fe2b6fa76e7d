package dev.atexit.internal.beans;

import dev.atexit.Exit;
import dev.atexit.ExitHook;
import dev.atexit.internal.hooks.DelegatingHook;

import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/**
 * A bean as a hook. It is registered before Spring has wrapped it, so its proxy is looked
 * up when it is called.
 */
final class HookBean implements DelegatingHook {

	private final ConfigurableListableBeanFactory beans;

	private final String name;

	private final Object target;

	private final Class<?> type;

	HookBean(ConfigurableListableBeanFactory beans, String name, Object target, Class<?> type) {
		this.beans = beans;
		this.name = name;
		this.target = target;
		this.type = type;
	}

	Object target() {
		return this.target;
	}

	/**
	 * Returns the bean as others see it, or the bare object once the context has dropped
	 * it.
	 */
	Object exposed() {
		return this.beans.containsSingleton(BeanFactoryUtils.transformedBeanName(this.name))
				? this.beans.getBean(this.name) : this.target;
	}

	<T> T as(Class<T> role) {
		Object exposed = exposed();
		return role.cast(role.isInstance(exposed) ? exposed : this.target);
	}

	@Override
	public void onExit(Exit exit) throws Exception {
		as(ExitHook.class).onExit(exit);
	}

	@Override
	public Class<?> type() {
		return this.type;
	}

	@Override
	public boolean standsFor(ExitHook hook) {
		return hook == this.target || hook == this.beans.getSingleton(this.name);
	}

}
