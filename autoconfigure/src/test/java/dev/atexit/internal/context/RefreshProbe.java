package dev.atexit.internal.context;

import java.util.function.BiConsumer;

import org.springframework.beans.factory.config.BeanPostProcessor;

/** Asks {@link SpringInternals} from where the starter's own post-processors do. */
public record RefreshProbe(BiConsumer<String, Boolean> check) implements BeanPostProcessor {

	@Override
	public Object postProcessAfterInitialization(Object bean, String name) {
		if (name.equals("first")) {

			this.check.accept("isCalledByRefreshAlone", SpringInternals.isCalledByRefreshAlone());
		}
		return bean;
	}

}
