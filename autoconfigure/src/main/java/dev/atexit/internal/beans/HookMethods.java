package dev.atexit.internal.beans;

import java.io.IOException;
import java.io.InputStream;
import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.nio.charset.StandardCharsets;
import java.util.Comparator;
import java.util.List;

import dev.atexit.AtExit;
import dev.atexit.Exit;
import dev.atexit.ExitHook;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.SpringBootVersion;
import org.springframework.context.annotation.Bean;
import org.springframework.core.MethodIntrospector;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.SpringVersion;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.core.annotation.MergedAnnotations;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Finds the {@link AtExit} methods of a class. */
final class HookMethods {

	private static final Log logger = LogFactory.getLog("dev.atexit");

	/** Looked up for every bean of a start, so it reads only what Spring has cached. */
	private static final ClassValue<Boolean> MENTIONS_AT_EXIT = new ClassValue<>() {

		@Override
		protected Boolean computeValue(Class<?> type) {
			if (type.isAnnotation()) {
				return type == AtExit.class || MergedAnnotations.from(type).isPresent(AtExit.class);
			}
			for (Method method : ReflectionUtils.getDeclaredMethods(type)) {
				if (hasAtExit(method)) {
					return true;
				}
			}
			for (Class<?> parent : type.getInterfaces()) {
				if (mentionsAtExit(parent)) {
					return true;
				}
			}
			return hasAtExit(type) || (type.getSuperclass() != null && mentionsAtExit(type.getSuperclass()));
		}

		private boolean hasAtExit(AnnotatedElement element) {
			for (Annotation annotation : element.getDeclaredAnnotations()) {
				if (mentionsAtExit(annotation.annotationType())) {
					return true;
				}
			}
			return false;
		}

	};

	private HookMethods() {
	}

	/** Returns the methods that are hooks, in the reverse order of their names. */
	static List<Method> of(Class<?> type) {
		Class<?> userClass = ClassUtils.getUserClass(type);
		try {
			return !mentionsAtExit(userClass) ? List.of() : MethodIntrospector.selectMethods(userClass,
					(ReflectionUtils.MethodFilter) (method) -> AnnotatedElementUtils.hasAnnotation(method, AtExit.class)
							&& !AnnotatedElementUtils.hasAnnotation(method, Bean.class)
							&& !method.equals(onExitOf(userClass)))
				.stream()
				.sorted(Comparator.comparing(Method::getName).thenComparing(Method::toString).reversed())
				.toList();
		}
		catch (IllegalStateException | LinkageError ex) {
			// A method names an absent class, which Spring tolerates too.
			if (classFileNamesAtExit(userClass)) {
				logger.warn("The @AtExit methods of " + userClass.getName()
						+ " do not run, because its methods cannot be read: "
						+ NestedExceptionUtils.getMostSpecificCause(ex));
			}
			return List.of();
		}
	}

	private static boolean mentionsAtExit(Class<?> type) {
		return !type.getName().startsWith("java.") && !isSprings(type) && MENTIONS_AT_EXIT.get(type);
	}

	/**
	 * Tells whether a class is part of Spring or Boot. The package name is not enough,
	 * since an application such as PetClinic is in {@code org.springframework} too.
	 */
	private static boolean isSprings(Class<?> type) {
		String version = type.getName().startsWith("org.springframework.")
				? type.getPackage().getImplementationVersion() : null;
		return version != null
				&& (version.equals(SpringVersion.getVersion()) || version.equals(SpringBootVersion.getVersion()));
	}

	/** Tells cheaply whether {@link AtExit} may be on a class or one of its methods. */
	static boolean mayBeAnnotated(Class<?> type) {
		try {
			return mentionsAtExit(type);
		}
		catch (IllegalStateException | LinkageError ex) {
			return true;
		}
	}

	static @Nullable Method onExitOf(Class<?> type) {
		return ExitHook.class.isAssignableFrom(type) ? ClassUtils.getMethodIfAvailable(type, "onExit", Exit.class)
				: null;
	}

	private static boolean classFileNamesAtExit(Class<?> type) {
		try (InputStream in = type.getResourceAsStream(ClassUtils.getClassFileName(type))) {
			return (in != null && new String(in.readAllBytes(), StandardCharsets.ISO_8859_1)
				.contains(AtExit.class.descriptorString()))
					|| (type.getSuperclass() != null && classFileNamesAtExit(type.getSuperclass()));
		}
		catch (IOException ex) {
			return true;
		}
	}

}
