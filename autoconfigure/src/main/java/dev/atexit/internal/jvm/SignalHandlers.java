package dev.atexit.internal.jvm;

import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ObjIntConsumer;

import dev.atexit.internal.support.JdkInternals;

/**
 * Takes over signals, and gives them back. It reaches {@code sun.misc.Signal} by
 * reflection, because a JVM need not have it and naming it makes the compiler warn.
 */
final class SignalHandlers {

	private final List<Taken> taken = new ArrayList<>();

	private boolean supported = true;

	/** Takes each signal that the JVM lets go of, and that no other code has taken. */
	SignalHandlers(List<String> names, ObjIntConsumer<String> receiver) {
		for (String name : names) {
			try {
				take(name, receiver);
			}
			catch (ClassNotFoundException ex) {
				this.supported = false;
			}
			catch (ReflectiveOperationException | RuntimeException ex) {
				// -Xrs, or no such signal here: the JVM's shutdown hook stands in.
			}
		}
	}

	private void take(String name, ObjIntConsumer<String> receiver) throws ReflectiveOperationException {
		Class<?> signalType = Class.forName(JdkInternals.SIGNAL);
		Class<?> handlerType = Class.forName(JdkInternals.SIGNAL_HANDLER);
		Object signal = signalType.getConstructor(String.class).newInstance(name);
		int number = (Integer) signalType.getMethod("getNumber").invoke(signal);
		Object handler = Proxy.newProxyInstance(SignalHandlers.class.getClassLoader(), new Class<?>[] { handlerType },
				(proxy, method, arguments) -> {
					if (method.getDeclaringClass() == Object.class) {
						return method.invoke(receiver, arguments);
					}
					receiver.accept("SIG" + name, number);
					return null;
				});
		Method handle = signalType.getMethod("handle", signalType, handlerType);
		Object previous = handle.invoke(null, signal, handler);
		boolean ignored = previous == handlerType.getField("SIG_IGN").get(null);
		if (ignored || !JdkInternals.isJvmsHandler(previous)) {
			handle.invoke(null, signal, previous);
		}
		else {
			this.taken.add(new Taken(handle, signal, handler, previous));
		}
	}

	boolean areSupported() {
		return this.supported;
	}

	void giveBack() {
		for (Taken signal : this.taken) {
			try {
				Object current = signal.handle().invoke(null, signal.signal(), signal.previous());
				if (current != signal.ours()) {
					signal.handle().invoke(null, signal.signal(), current);
				}
			}
			catch (ReflectiveOperationException ex) {
				throw new IllegalStateException("The handler of " + signal.signal() + " could not be restored", ex);
			}
		}
	}

	private record Taken(Method handle, Object signal, Object ours, Object previous) {

	}

}
