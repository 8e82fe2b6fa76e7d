package dev.atexit.autoconfigure;

import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.actuate.autoconfigure.context.ShutdownEndpointAutoConfiguration;
import org.springframework.boot.actuate.context.ShutdownEndpoint;
import org.springframework.boot.actuate.endpoint.annotation.EndpointExtension;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Matches if the shutdown endpoint is Boot's own, with no extension of the user's. */
final class OnBootShutdownEndpointCondition implements Condition {

	@Override
	public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
		ConfigurableListableBeanFactory beans = context.getBeanFactory();
		if (beans == null || !beans.containsBeanDefinition("shutdownEndpoint")
				|| !ShutdownEndpointAutoConfiguration.class.getName()
					.equals(beans.getBeanDefinition("shutdownEndpoint").getFactoryBeanName())) {
			return false;
		}
		// Boot's own extensions are many, and none of them is for this endpoint.
		return Stream.of(beans.getBeanDefinitionNames())
			.filter((name) -> !isSprings(beans.getBeanDefinition(name)))
			.map((name) -> beans.getType(name, false))
			.noneMatch(OnBootShutdownEndpointCondition::extendsShutdown);
	}

	private static boolean isSprings(BeanDefinition definition) {
		String origin = (definition.getBeanClassName() != null) ? definition.getBeanClassName()
				: definition.getFactoryBeanName();
		return origin != null && origin.startsWith("org.springframework.");
	}

	private static boolean extendsShutdown(@Nullable Class<?> type) {
		EndpointExtension extension = (type != null)
				? AnnotatedElementUtils.findMergedAnnotation(type, EndpointExtension.class) : null;
		return extension != null && ShutdownEndpoint.class.isAssignableFrom(extension.endpoint());
	}

}
