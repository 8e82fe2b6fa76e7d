package dev.atexit.internal.beans;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ExecutionException;

import dev.atexit.AtExit;
import dev.atexit.Exit;
import dev.atexit.ExitHook;
import dev.atexit.internal.hooks.DelegatingHook;
import dev.atexit.internal.support.SetupException;

import org.springframework.aop.support.AopUtils;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** An {@link AtExit} method as a hook. */
record MethodHook(HookBean bean, Method method) implements DelegatingHook {

	MethodHook {
		Class<?>[] parameters = Arrays.copyOf(method.getParameterTypes(),
				method.getParameterCount() - (suspends(method) ? 1 : 0));
		if (suspends(method)
				&& !ClassUtils.isPresent("kotlinx.coroutines.BuildersKt", MethodHook.class.getClassLoader())) {
			throw wrong(method, "is a suspend function, which needs Kotlin's coroutines",
					"Add the dependency org.jetbrains.kotlinx:kotlinx-coroutines-core.");
		}
		if (Modifier.isStatic(method.getModifiers())) {
			throw wrong(method, "is static", "Make it an instance method.");
		}
		if (parameters.length > 1 || (parameters.length == 1 && parameters[0] != Exit.class)) {
			throw wrong(method, "has parameters that no hook gets",
					"Give it no parameter, or one of type dev.atexit.Exit.");
		}
	}

	private static boolean suspends(Method method) {
		Class<?>[] parameters = method.getParameterTypes();
		return parameters.length > 0
				&& parameters[parameters.length - 1].getName().equals("kotlin.coroutines.Continuation");
	}

	/** Fails now, not at exit, if the bean's proxy cannot pass the call on. */
	void check() {
		invocableOn(this.bean.exposed());
	}

	private Method invocableOn(Object exposed) {
		String advice = "Make it public and not final, and with a JDK proxy declare it in an interface.";
		if (AopUtils.isCglibProxy(exposed) && Modifier.isFinal(this.method.getModifiers())) {
			throw wrong(this.method, "cannot be called through the bean's proxy", advice);
		}
		try {
			return AopUtils.selectInvocableMethod(this.method, exposed.getClass());
		}
		catch (IllegalStateException ex) {
			throw wrong(this.method, "cannot be called through the bean's proxy", advice);
		}
	}

	private static SetupException wrong(Method method, String problem, String action) {
		return new SetupException(
				"The @AtExit method " + ClassUtils.getQualifiedMethodName(method) + " " + problem + ".", action);
	}

	@Override
	public void onExit(Exit exit) throws Exception {
		Object exposed = this.bean.exposed();
		Method invocable = invocableOn(exposed);
		ReflectionUtils.makeAccessible(invocable);
		Object[] arguments = List.of(invocable.getParameterTypes()).contains(Exit.class) ? new Object[] { exit }
				: new Object[0];
		if (suspends(invocable)) {
			SuspendingCalls.call(invocable, exposed, arguments);
			return;
		}
		try {
			AsyncResults.await(invocable.invoke(exposed, arguments));
		}
		catch (InvocationTargetException | ExecutionException ex) {
			ReflectionUtils.rethrowException(Objects.requireNonNullElse(ex.getCause(), ex));
		}
	}

	@Override
	public Class<?> type() {
		return this.bean.type();
	}

	@Override
	public boolean standsFor(ExitHook hook) {
		return false;
	}

}
