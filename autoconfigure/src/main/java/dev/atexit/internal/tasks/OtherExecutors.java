package dev.atexit.internal.tasks;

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
import java.util.stream.Collectors;

import dev.atexit.internal.jvm.JdkInternals;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.ShutdownPolicy;
import dev.atexit.internal.work.WorkControl;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSnapshot;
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
		if (bean instanceof ExecutorService executor && JdkInternals.startsAThreadPerTask(executor)
				&& JdkInternals.threadsOf(executor) == null) {
			ThreadListingExecutor wrapper = new ThreadListingExecutor(name, executor);
			this.work.add(name, WorkKind.TASK, wrapper.tasks);
			markTracked(wrapper);
			return wrapper;
		}
		if (!find(name, bean, 0)) {
			this.work.cannotWatch(name);
		}
		return bean;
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
			boolean findsItsThreads = pool.getPoolSize() > 0 && JdkInternals.readsHiddenPoolsQuietly();
			return add(name,
					(executor instanceof ExecutorConfigurationSupport spring) ? new PoolTasks(name, spring, pool, false)
							: new PoolWork(name, pool, findsItsThreads ? JdkInternals.workersOf(pool) : List.of()));
		}
		if (executor instanceof ForkJoinPool forkJoin) {
			return add(name, keep(executor, new ForkJoinTasks(name, forkJoin, closing)));
		}
		if (executor instanceof ExecutorService service && JdkInternals.hidesAPool(service)) {
			HiddenPool hidden = new HiddenPool(name, service);
			if (JdkInternals.readsHiddenPoolsQuietly()) {
				hidden.reveal();
				return true;
			}
			return add(name, hidden);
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

	/** Returns the JDK's pool inside one of Spring's, or else the executor itself. */
	static Object poolOf(Object executor) {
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

	/**
	 * Stands for the pool of {@code newSingleThreadExecutor}. Java 24 and later print a
	 * warning when that is read, so there it is read only if an exit finds a pool at
	 * work.
	 */
	private final class HiddenPool implements WorkSource, WorkControl {

		private final String name;

		private final ExecutorService executor;

		HiddenPool(String name, ExecutorService executor) {
			this.name = name;
			this.executor = executor;
		}

		@Override
		public List<WorkItem> items(WorkSnapshot snapshot) {
			return List.of();
		}

		@Override
		public void letWorkEnd() {
			WorkSnapshot snapshot = OtherExecutors.this.work.snapshot();
			Set<Thread> ofBeans = OtherExecutors.this.work.threads(snapshot).collect(Collectors.toSet());
			if (Threads.all()
				.stream()
				.anyMatch((thread) -> !ofBeans.contains(thread) && snapshot.activityOf(thread).inApplication()
						&& snapshot.activityOf(thread).inAPool())) {
				reveal();
			}
		}

		void reveal() {
			ThreadPoolExecutor pool = JdkInternals.hiddenPool(this.executor);
			if (pool == null) {
				OtherExecutors.this.work.cannotWatch(this.name);
			}
			else if (!isKnown(pool)) {
				markTracked(pool);
				add(this.name, new PoolWork(this.name, pool, JdkInternals.workersOf(pool)));
			}
		}

	}

}
