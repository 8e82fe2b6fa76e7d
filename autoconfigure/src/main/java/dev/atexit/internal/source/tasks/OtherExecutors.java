package dev.atexit.internal.source.tasks;

import java.lang.ref.WeakReference;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ThreadPoolExecutor;

import dev.atexit.internal.support.JdkInternals;
import dev.atexit.internal.work.ShutdownPolicy;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSource;

import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.aop.scope.ScopedObject;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.scheduling.concurrent.ExecutorConfigurationSupport;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import org.springframework.scheduling.concurrent.ThreadPoolTaskScheduler;
import org.springframework.util.ReflectionUtils;

/**
 * Finds the work of an executor bean that is not one of Spring's own: a pool of the
 * JDK's, or a wrapper with a pool in one of its fields.
 */
final class OtherExecutors {

	/** How many wrappers may be around a pool. */
	private static final int MAX_DEPTH = 4;

	/**
	 * The executors that are tracked already. A wrapper may be around another executor
	 * bean, which must not be tracked twice.
	 */
	private final List<WeakReference<Object>> known = new ArrayList<>();

	/** Keeps a source as long as its executor, where that does not refer to it. */
	private final Map<Object, WorkSource> kept = Collections.synchronizedMap(new WeakHashMap<>());

	private final WorkInFlight work;

	OtherExecutors(WorkInFlight work) {
		this.work = work;
	}

	/** Notes that an executor is tracked already. */
	synchronized void markTracked(Object executor) {
		this.known.removeIf((reference) -> reference.refersTo(null));
		this.known.add(new WeakReference<>(executor));
	}

	private synchronized boolean isKnown(Object executor) {
		return this.known.stream().anyMatch((reference) -> reference.refersTo(executor));
	}

	/** Returns the bean, or what is to stand in its place. */
	Executor track(String name, Executor bean) {
		if (find(name, bean, 0)) {
			return bean;
		}
		TrackingExecutor wrapper = (bean instanceof ExecutorService service) ? TrackingExecutor.around(name, service)
				: null;
		if (wrapper == null) {
			this.work.cannotWatch(name);
			return bean;
		}
		markTracked(wrapper);
		add(name, wrapper.tasks);
		return wrapper;
	}

	/** Tells whether the executor's tasks are followed, under this name or another. */
	private boolean find(String name, Object executor, int depth) {
		Object pool = poolOf(executor);
		if (isKnown(pool)) {
			return true;
		}
		if (addSource(name, executor, depth == 0)) {
			markTracked(pool);
			return true;
		}
		return depth < MAX_DEPTH && !(executor instanceof SimpleAsyncTaskExecutor)
				&& delegatesOf(executor).stream().anyMatch((delegate) -> find(name, delegate, depth + 1));
	}

	private boolean addSource(String name, Object executor, boolean isTheBean) {
		// From Java 19 on, Spring destroys some of the JDK's executors with close().
		ShutdownPolicy closing = (isTheBean && executor instanceof AutoCloseable)
				? ShutdownPolicy.of(ShutdownPolicy.Ending.WAITS) : ShutdownPolicy.NONE;
		if (poolOf(executor) instanceof ThreadPoolExecutor pool) {

			return add(name,
					(executor instanceof ExecutorConfigurationSupport spring) ? new PoolTasks(name, spring, pool, false)
							: new PoolWork(name, pool, JdkInternals.workersOf(pool)));
		}
		if (executor instanceof ForkJoinPool forkJoin) {
			return add(name, keep(executor, new ForkJoinTasks(name, forkJoin, closing)));
		}

		Set<Thread> threads = (executor instanceof ExecutorService service) ? JdkInternals.threadsOf(service) : null;
		return threads != null && add(name, keep(executor, new ThreadPerTask(name, threads, closing)));
	}

	private WorkSource keep(Object executor, WorkSource source) {
		this.kept.put(executor, source);
		return source;
	}

	private boolean add(String name, WorkSource source) {
		this.work.add(name, WorkKind.TASK, source);
		return true;
	}

	/**
	 * Returns the JDK's pool inside one of Spring's or of the JDK's, or else the
	 * executor.
	 */
	static Object poolOf(Object executor) {
		if (executor instanceof ExecutorService service) {
			return Objects.requireNonNullElse(JdkInternals.hiddenPool(service), executor);
		}
		return (executor instanceof ThreadPoolTaskExecutor spring) ? spring.getThreadPoolExecutor()
				: (executor instanceof ThreadPoolTaskScheduler spring) ? spring.getScheduledThreadPoolExecutor()
						: executor;
	}

	private static List<Object> delegatesOf(Object wrapper) {
		List<Object> delegates = new ArrayList<>();
		ReflectionUtils.doWithFields(wrapper.getClass(), (field) -> {
			if (field.trySetAccessible() && field.get(wrapper) instanceof Executor delegate
					&& !(delegate instanceof ScopedObject)) {
				delegates.add(Objects.requireNonNullElse(AopProxyUtils.getSingletonTarget(delegate), delegate));
			}
		}, (field) -> !Modifier.isStatic(field.getModifiers()) && Executor.class.isAssignableFrom(field.getType()));
		return delegates;
	}

}
