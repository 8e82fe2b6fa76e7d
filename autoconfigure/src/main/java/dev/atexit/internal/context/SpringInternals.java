package dev.atexit.internal.context;

import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

import dev.atexit.internal.support.Fallbacks;
import dev.atexit.internal.support.ThreadStack;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.BeanUtils;
import org.springframework.beans.BeanWrapperImpl;
import org.springframework.beans.BeansException;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.DefaultSingletonBeanRegistry;
import org.springframework.boot.SpringApplication;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.Lifecycle;
import org.springframework.context.support.AbstractApplicationContext;
import org.springframework.util.ClassUtils;

/**
 * Everything that rests on Spring's insides, because it has no API for the question. Each
 * method says what happens on a version where it no longer holds, and has a test of the
 * same name in {@code SpringInternalsTests}, which runs on every supported Boot line.
 */
public final class SpringInternals {

	/**
	 * The bean that stops the embedded web server. If a later version breaks this, there
	 * is no drain delay.
	 */
	public static final String WEB_SERVER = "webServerStartStop";

	/**
	 * The bean that waits for its requests. If a later version renames it, the report
	 * names the bean instead of the requests.
	 */
	public static final String WEB_SERVER_DRAIN = "webServerGracefulShutdown";

	/**
	 * The bean that stops Netty's threads. If a later version renames it, it waits 15 s
	 * for a thread that has called {@code System.exit}.
	 */
	public static final String EVENT_LOOPS = "reactorResourceFactory";

	/**
	 * The listener that closes the meter registries as the close begins. If a later
	 * version renames it, {@code atexit.metrics.flush-last} cannot put that off.
	 */
	public static final String METER_REGISTRY_CLOSER = "meterRegistryCloser";

	private static final String BOOTS_LISTENER = "org.springframework.boot.SpringApplicationShutdownHook$ApplicationContextClosedListener";

	private static final String DEVTOOLS = "org.springframework.boot.devtools.restart.";

	private static final List<String> BEAN_FACTORY_CODE = List.of("dev.atexit.internal.", "java.",
			"org.springframework.beans.", "org.springframework.context.support.");

	private static final List<String> SERVER_CODE = List.of("org.springframework.", "org.apache.coyote.",
			"org.eclipse.jetty.server.", "io.undertow.", "reactor.core.publisher.", "com.sun.jmx.",
			"sun.rmi.transport.Transport");

	private SpringInternals() {
	}

	/** Warns of each class or method that is known here only by its name, and is gone. */
	public static void checkNames() {
		Class<?> context = AbstractApplicationContext.class;
		Fallbacks.require(context, context.getName(), "doClose",
				"an exit does not wait for the end of a close() by other code");
		Fallbacks.require(context, "org.springframework.scheduling.concurrent.ReschedulingRunnable", "schedule",
				"a scheduled run with a trigger counts as a task");
		Fallbacks.require(context, "org.springframework.scheduling.support.ScheduledMethodRunnable", "",
				"the run of a @Scheduled method may count as a task");
		Fallbacks.require(context, "org.springframework.aop.support.AopUtils", "invokeJoinpointUsingReflection",
				"the entry that the log suggests for atexit.loops may name an aspect");
	}

	/**
	 * Tells whether Boot closes the context when the JVM ends, which a WAR turns off. Its
	 * hook leaves a listener on each such context. If a later version breaks this, the
	 * process is never ended.
	 */
	public static boolean isClosedAtShutdown(ApplicationContext context) {
		Fallbacks.require(SpringApplication.class, BOOTS_LISTENER, "",
				"the starter handles no signal and never ends the process. Set atexit.owns-process=true");
		return listenersOf(context).anyMatch((listener) -> listener.getClass().getName().equals(BOOTS_LISTENER));
	}

	/**
	 * Tells whether this is DevTools' restart class loader. If a later version breaks
	 * this, the end of {@code main} ends the JVM although DevTools still needs it.
	 */
	public static boolean isRestartable(@Nullable ClassLoader loader) {
		return loader != null && loader.getClass().getName().equals(DEVTOOLS + "classloader.RestartClassLoader");
	}

	/**
	 * Tells whether DevTools or Spring Cloud is closing the context only to start it
	 * again. If a later version breaks this, {@code atexit.exit-on=context-closed} ends
	 * the process on a restart.
	 */
	public static boolean isCalledByRestart() {
		return StackWalker.getInstance()
			.walk((frames) -> frames.map(StackWalker.StackFrame::getClassName)
				.anyMatch((type) -> type.equals(DEVTOOLS + "Restarter")
						|| type.startsWith("org.springframework.cloud.context.restart.")));
	}

	/**
	 * Has Boot's shutdown hook call a handler before it stops the logging. Boot calls the
	 * newest handler first. If a later version breaks this, the last lines of an exit are
	 * lost.
	 * @param handler returns false if the stop of the logging would hang, and is to be
	 * left out
	 * @return what takes the handler away again
	 */
	public static Runnable callBeforeLoggingStops(BooleanSupplier handler) {
		Runnable action = () -> {
			if (!handler.getAsBoolean()) {
				// Only an exception keeps Boot from calling its older handlers.
				Thread.currentThread().setUncaughtExceptionHandler((thread, failure) -> {
				});
				throw new IllegalStateException("The log is blocked");
			}
		};
		SpringApplication.getShutdownHandlers().add(action);
		return () -> SpringApplication.getShutdownHandlers().remove(action);
	}

	/**
	 * Adds code to the destruction of the beans, under a new name. Spring destroys the
	 * newest first, and a bean's dependents before it. If a later version breaks this, an
	 * exit does not learn where the destruction of the beans begins and ends.
	 */
	public static void destroyWith(ConfigurableListableBeanFactory beans, String name, DisposableBean code) {
		registryOf(beans).ifPresent((registry) -> registry.registerDisposableBean(name, code));
	}

	/**
	 * Runs what {@link #destroyWith} has added, and forgets it. If a later version breaks
	 * this, the code runs when the context closes.
	 */
	public static void destroyNow(ConfigurableListableBeanFactory beans, String name) {
		registryOf(beans).ifPresent((registry) -> registry.destroySingleton(name));
	}

	private static Optional<DefaultSingletonBeanRegistry> registryOf(ConfigurableListableBeanFactory beans) {
		if (beans instanceof DefaultSingletonBeanRegistry registry) {
			return Optional.of(registry);
		}
		Fallbacks.report("the bean factory " + beans.getClass().getName(),
				"hooks may run after the beans are destroyed");
		return Optional.empty();
	}

	/** Returns the bean {@link #WEB_SERVER}, if there is one. */
	public static @Nullable Lifecycle webServer(ConfigurableListableBeanFactory beans) {

		return (beans.containsSingleton(WEB_SERVER) && beans.getSingleton(WEB_SERVER) instanceof Lifecycle server)
				? server : null;
	}

	/** Warns if the context has a web server, but not the bean {@link #WEB_SERVER}. */
	public static void checkWebServer(ConfigurableApplicationContext context) {
		if (context.getEnvironment().containsProperty("local.server.port") && context.getParent() == null
				&& ClassUtils.hasMethod(context.getClass(), "getWebServer")
				&& webServer(context.getBeanFactory()) == null
				&& new BeanWrapperImpl(context).getPropertyValue("webServer") != null) {
			Fallbacks.report("the bean '" + WEB_SERVER + "'",
					"there is no drain delay, and cut requests are not named");
		}
	}

	/**
	 * Tells whether a thread is in a context's close, which destroys the web server after
	 * the last bean. If a later version breaks this, that part of other code's {@code
	 * close()} is not waited for.
	 */
	public static boolean isClosing(Thread thread) {
		return Stream.of(thread.getStackTrace()).anyMatch((frame) -> frame.getMethodName().equals("doClose"));
	}

	/**
	 * Tells whether a thread is still serving a request over HTTP or JMX. If a later
	 * version breaks this, a reply to the shutdown endpoint may be lost where the
	 * server's shutdown is not graceful.
	 */
	public static boolean isServing(Thread thread) {
		return ThreadStack.of(thread).isIn(SERVER_CODE);
	}

	/**
	 * Tells whether Tomcat is processing HTTP on a thread, which lasts until the reply is
	 * written. A WebSocket's message does not count, nor does discarding an unread
	 * upload. If a later version breaks this, the end of a reply may be lost.
	 */
	public static boolean isReplyingInTomcat(Thread thread) {
		ThreadStack stack = ThreadStack.of(thread);
		return stack.isIn(List.of("org.apache.coyote.AbstractProcessorLight")) && !stack
			.isIn(List.of("org.apache.coyote.http11.upgrade.", "org.apache.coyote.http11.Http11InputBuffer"));
	}

	/**
	 * Tells whether the caller is in the context's {@code stop}, {@code pause} or {@code
	 * restart}, rather than in a failed refresh. If a later version breaks this, such a
	 * call during the refresh runs the hooks.
	 */
	public static boolean isCalledByStop() {
		return isCalledBy(AbstractApplicationContext.class, "stop", "pause", "restart");
	}

	/**
	 * Tells whether Spring is destroying all beans, rather than a single one. If a later
	 * version breaks this, the hooks of a failed refresh run after its beans are
	 * destroyed.
	 */
	public static boolean isCalledByDestroySingletons() {
		return isCalledBy(DefaultSingletonBeanRegistry.class, "destroySingletons");
	}

	/**
	 * Tells whether the caller is in {@code SpringApplication.exit}. If a later version
	 * breaks this, that call counts as a plain close, and the exit code that it returns
	 * does not show a failed hook.
	 */
	public static boolean isCalledBySpringApplicationExit() {
		return isCalledBy(SpringApplication.class, "exit");
	}

	/**
	 * Tells whether only Spring's code is between a refresh and the caller, and so no
	 * bean is in the middle of its work. If a later version breaks this, an exit waits
	 * for the refresh to end.
	 */
	public static boolean isCalledByRefreshAlone() {
		return StackWalker.getInstance()
			.walk((frames) -> frames.takeWhile((frame) -> !isIn(frame, AbstractApplicationContext.class, "refresh"))
				.allMatch((frame) -> BEAN_FACTORY_CODE.stream().anyMatch(frame.getClassName()::startsWith)));
	}

	/**
	 * Creates the shutdown endpoint's reply, which has no public constructor. If a later
	 * version breaks this, the result is null, and the endpoint replies with no body.
	 */
	public static <T> @Nullable T shutdownReply(Class<T> type) {
		try {
			return BeanUtils.instantiateClass(type.getDeclaredConstructor(String.class), "Shutting down, bye...");
		}
		catch (NoSuchMethodException | RuntimeException ex) {
			Fallbacks.report("the constructor of " + type.getName(), "the shutdown endpoint replies with no body");
			return null;
		}
	}

	/**
	 * Makes Boot put its handler of a failed start on this thread now, so that another
	 * can go in front. If a later version breaks this, Boot's comes first, and ends the
	 * process with no deadline.
	 */
	public static void installBootsExceptionHandler(Throwable failure) {
		new SpringApplication() {

			void install() {
				registerLoggedException(failure);
			}

		}.install();
	}

	/**
	 * Keeps Jetty from waiting for its threads, which it does even when it is
	 * interrupted. Tells whether that worked. If not, Jetty waits 5 s for a thread that
	 * is in {@code System.exit}.
	 */
	public static boolean skipJettysWait(ApplicationContext context) {
		try {
			new BeanWrapperImpl(context).setPropertyValue("webServer.server.threadPool.stopTimeout", 0L);
			return true;
		}
		catch (BeansException | LinkageError ex) {
			return false;
		}
	}

	static Stream<ApplicationListener<?>> listenersOf(ApplicationContext context) {
		return (context instanceof AbstractApplicationContext known)
				? List.copyOf(known.getApplicationListeners()).stream() : Stream.empty();
	}

	private static boolean isCalledBy(Class<?> type, String... methods) {
		return StackWalker.getInstance().walk((frames) -> frames.anyMatch((frame) -> isIn(frame, type, methods)));
	}

	private static boolean isIn(StackWalker.StackFrame frame, Class<?> type, String... methods) {
		return frame.getClassName().equals(type.getName()) && List.of(methods).contains(frame.getMethodName());
	}

}
