package dev.atexit.internal.beans;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Objects;

import kotlin.coroutines.EmptyCoroutineContext;
import kotlinx.coroutines.BuildersKt;
import org.jspecify.annotations.Nullable;

import org.springframework.util.ObjectUtils;

/** Calls a Kotlin {@code suspend} function. It is loaded only where there is one. */
final class SuspendingCalls {

	private SuspendingCalls() {
	}

	/** Blocks until the function has returned. An interrupt cancels it. */
	static void call(Method method, Object bean, Object[] arguments) throws InterruptedException {
		BuildersKt.runBlocking(EmptyCoroutineContext.INSTANCE,
				(scope, continuation) -> invoke(method, bean, ObjectUtils.addObjectToArray(arguments, continuation)));
	}

	private static @Nullable Object invoke(Method method, Object bean, Object[] arguments) {
		try {
			return method.invoke(bean, arguments);
		}
		catch (InvocationTargetException ex) {
			throw SuspendingCalls.<RuntimeException>asItIs(Objects.requireNonNullElse(ex.getCause(), ex));
		}
		catch (IllegalAccessException ex) {
			throw new IllegalStateException(ex);
		}
	}

	/** Kotlin has no checked exceptions, so one passes through its code unwrapped. */
	@SuppressWarnings("unchecked")
	private static <T extends Throwable> RuntimeException asItIs(Throwable failure) throws T {
		throw (T) failure;
	}

}
