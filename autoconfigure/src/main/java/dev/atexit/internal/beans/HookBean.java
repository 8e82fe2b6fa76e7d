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
record HookBean(ConfigurableListableBeanFactory beans, String name, Object target,
		Class<?> type) implements DelegatingHook {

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
	public boolean standsFor(ExitHook hook) {
		return hook == this.target || hook == this.beans.getSingleton(this.name);
	}

}
