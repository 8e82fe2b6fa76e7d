package dev.atexit;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Makes a method a hook, or gives a hook bean its {@link HookOptions options}.
 * <ul>
 * <li>On the class or the {@code @Bean} method of an {@link ExitHook} bean, it sets that
 * hook's options. The {@code @Bean} method wins.</li>
 * <li>On an instance method of any singleton bean, it registers the method as the hook
 * {@code beanName.methodName}. The method takes no parameter, or one {@link Exit}. It is
 * called through the bean's proxy. A {@code CompletionStage}, {@code Future} or reactive
 * publisher that it returns is awaited within the timeout, as is a Kotlin {@code suspend}
 * function.</li>
 * </ul>
 * Any other use stops the start. Spring's {@code @Order} sets the order, and within it
 * the methods of one bean run in the order of their names.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target({ ElementType.TYPE, ElementType.METHOD })
public @interface AtExit {

	/** The phase in which the hook runs. */
	ExitPhase phase() default ExitPhase.AFTER_DRAIN;

	/**
	 * The timeout, such as {@code "5s"} or a property placeholder. A bare number is in
	 * seconds, and zero means none. Empty for {@code atexit.hook-timeout}.
	 */
	String timeout() default "";

	/**
	 * Whether the hook may {@link HookOptions#concurrent(boolean) overlap} with others.
	 */
	boolean concurrent() default false;

	/** The names of the hooks that this one runs {@link HookOptions#after after}. */
	String[] after() default {};

}
