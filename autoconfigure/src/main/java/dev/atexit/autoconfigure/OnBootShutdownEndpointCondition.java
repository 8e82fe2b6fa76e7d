package dev.atexit.autoconfigure;

import org.jspecify.annotations.Nullable;

import org.springframework.beans.BeansException;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.actuate.autoconfigure.context.ShutdownEndpointAutoConfiguration;
import org.springframework.boot.actuate.context.ShutdownEndpoint;
import org.springframework.boot.actuate.endpoint.annotation.EndpointExtension;
import org.springframework.boot.autoconfigure.condition.ConditionEvaluationReport;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Matches unless the user has excluded Boot's shutdown endpoint, or extends it. */
final class OnBootShutdownEndpointCondition implements Condition {

	@Override
	public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
		ConfigurableListableBeanFactory beans = context.getBeanFactory();
		if (beans == null || ConditionEvaluationReport.get(beans)
			.getExclusions()
			.contains(ShutdownEndpointAutoConfiguration.class.getName())) {
			return false;
		}
		for (String name : beans.getBeanDefinitionNames()) {
			if (mayBeTheUsers(beans.getBeanDefinition(name)) && extendsShutdown(typeOf(name, beans))) {
				return false;
			}
		}
		return true;
	}

	/** Boot's beans and the starter's are many, and their types are slow to look up. */
	private static boolean mayBeTheUsers(BeanDefinition definition) {
		String origin = (definition.getBeanClassName() != null) ? definition.getBeanClassName()
				: definition.getFactoryBeanName();
		return origin == null || !(origin.startsWith("org.springframework.boot.")
				|| origin.startsWith("dev.atexit.autoconfigure.AtExit")
				|| origin.equals(PostProcessorConfiguration.class.getName())
				|| origin.startsWith(RequestConfigurations.class.getName()));
	}

	private static @Nullable Class<?> typeOf(String name, BeanFactory beans) {
		try {
			return beans.getType(name, false);
		}
		catch (BeansException | IllegalStateException | LinkageError ex) {
			return null; // Its class is absent, or still a placeholder.
		}
	}

	private static boolean extendsShutdown(@Nullable Class<?> type) {
		EndpointExtension extension = (type != null)
				? AnnotatedElementUtils.findMergedAnnotation(type, EndpointExtension.class) : null;
		return extension != null && ShutdownEndpoint.class.isAssignableFrom(extension.endpoint());
	}

}
