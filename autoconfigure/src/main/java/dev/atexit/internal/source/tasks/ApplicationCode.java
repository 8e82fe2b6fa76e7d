package dev.atexit.internal.source.tasks;

import java.lang.reflect.Method;
import java.security.CodeSource;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.atexit.internal.support.JdkInternals;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.work.NamedLoops;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.context.annotation.ScannedGenericBeanDefinition;
import org.springframework.core.task.TaskDecorator;
import org.springframework.util.function.SingletonSupplier;

/**
 * Tells the application's classes from those of its libraries. The application's classes
 * are in a package that Boot scans, in a directory, or in a jar with the main class or a
 * scanned bean.
 */
public final class ApplicationCode {

	private final Map<String, Boolean> classes = new ConcurrentHashMap<>();

	private final Map<String, Boolean> wrappers = new ConcurrentHashMap<>();

	private final ConfigurableListableBeanFactory beans;

	private final List<String> mainClasses;

	private final Supplier<List<String>> packages = SingletonSupplier.of(this::findPackages);

	private final Supplier<Set<String>> jars = SingletonSupplier.of(this::findJars);

	/** Created on the thread that starts the application. */
	public ApplicationCode(ConfigurableListableBeanFactory beans) {
		this.beans = beans;
		this.mainClasses = JdkInternals.callersMainClass().stream().toList();
	}

	public boolean includes(StackTraceElement frame) {
		return !ThreadStack.isJdks(frame) && includes(frame.getClassName());
	}

	boolean includes(String className) {
		// A proxy or a lambda counts as the class that it was made for.
		int generated = className.indexOf("$$");
		String name = (generated > 0) ? className.substring(0, generated) : className;
		Boolean known = this.classes.get(name);
		if (known == null) {
			known = !name.startsWith("dev.atexit.internal.") && isApplications(name);
			this.classes.put(name, known);
		}
		return known;
	}

	/**
	 * Tells whether a frame is that of a proxy, a task decorator or an executor, or of a
	 * lambda in a method that returns one of the last two.
	 */
	public boolean wrapsTasks(StackTraceElement frame) {
		return frame.getClassName().contains("$$") || this.wrappers
			.computeIfAbsent(NamedLoops.entryFor(frame.getClassName() + "." + frame.getMethodName()), this::isWrapper);
	}

	private boolean isWrapper(String method) {
		int dot = method.lastIndexOf('.');
		try {
			Class<?> type = Class.forName(method.substring(0, dot), false, this.beans.getBeanClassLoader());
			Stream<Class<?>> returned = Stream.of(type.getDeclaredMethods())
				.filter((declared) -> declared.getName().equals(method.substring(dot + 1)))
				.map(Method::getReturnType);
			return Stream.concat(Stream.<Class<?>>iterate(type, Objects::nonNull, Class::getEnclosingClass), returned)
				.anyMatch((found) -> TaskDecorator.class.isAssignableFrom(found)
						|| Executor.class.isAssignableFrom(found));
		}
		catch (ClassNotFoundException | LinkageError | IllegalStateException ex) {
			return false;
		}
	}

	private boolean isApplications(String name) {
		if (this.packages.get().stream().anyMatch(name::startsWith)) {
			return true;
		}
		String place = placeOf(name);
		return !place.equals(placeOf(ApplicationCode.class.getName()))
				&& ((place.startsWith("file:") && place.endsWith("/")) || this.jars.get().contains(place));
	}

	private List<String> findPackages() {
		// Only a bean that exists is asked, since the context may be closing.
		String bean = AutoConfigurationPackages.class.getName();
		return !this.beans.containsSingleton(bean) ? List.of()
				: AutoConfigurationPackages.get(this.beans).stream().map((name) -> name + ".").toList();
	}

	private Set<String> findJars() {
		Stream<String> scanned = Stream.of(this.beans.getBeanDefinitionNames())
			.map(this.beans::getBeanDefinition)
			.filter(ScannedGenericBeanDefinition.class::isInstance)
			.flatMap((definition) -> Stream.ofNullable(definition.getBeanClassName()));
		Set<String> jars = Stream.concat(this.mainClasses.stream(), scanned)
			.map(this::placeOf)
			.collect(Collectors.toCollection(HashSet::new));
		// A shaded jar holds the libraries too.
		jars.removeAll(List.of("", placeOf(BeanFactory.class.getName())));
		return jars;
	}

	private String placeOf(String name) {
		try {
			CodeSource source = Class.forName(name, false, this.beans.getBeanClassLoader())
				.getProtectionDomain()
				.getCodeSource();
			return (source != null) ? Objects.toString(source.getLocation(), "") : "";
		}
		catch (ClassNotFoundException | LinkageError | IllegalStateException ex) {
			return "";
		}
	}

}
