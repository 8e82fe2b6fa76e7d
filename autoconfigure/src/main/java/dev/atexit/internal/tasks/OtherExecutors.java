package dev.atexit.internal.tasks;

import java.lang.ref.WeakReference;
import java.lang.reflect.Modifier;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.stream.Collectors;

import dev.atexit.internal.context.SpringTaskInternals;
import dev.atexit.internal.jvm.JdkInternals;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.ExecutorWork;
import dev.atexit.internal.work.ExitNotice;
import dev.atexit.internal.work.ForkJoinBacklog;
import dev.atexit.internal.work.ForkJoinTasks;
import dev.atexit.internal.work.PoolBacklog;
import dev.atexit.internal.work.PoolThreads;
import dev.atexit.internal.work.PoolWork;
import dev.atexit.internal.work.ThreadPerTask;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSnapshot;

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

	private final WorkInFlight work;

	private final Refusals refusals;

	private final WorkKind kind;

	OtherExecutors(WorkInFlight work, Refusals refusals) {
		this.work = work;
		this.refusals = refusals;
		this.kind = work.guesses().kindOnOtherExecutors();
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
			ThreadListingExecutor wrapper = new ThreadListingExecutor(executor);
			this.work.add(name, new ThreadPerTask(name, wrapper.threads, this.kind));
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
		if (addSource(name, executor)) {
			markTracked(pool);
			return true;
		}
		return depth < MAX_DEPTH && !(executor instanceof SimpleAsyncTaskExecutor)
				&& delegatesOf(executor).stream().anyMatch((delegate) -> find(name, delegate, depth + 1));
	}

	private boolean addSource(String name, Object executor) {
		if (poolOf(executor) instanceof ThreadPoolExecutor pool) {
			boolean findsItsThreads = this.kind == WorkKind.TASK && pool.getPoolSize() > 0
					&& JdkInternals.readsHiddenPoolsQuietly();
			addPool(name, executor, pool, findsItsThreads ? JdkInternals.workersOf(pool) : List.of());
			return true;
		}
		if (executor instanceof ForkJoinPool forkJoin) {
			this.work.add(name, (this.kind == WorkKind.TASK) ? new ForkJoinTasks(name, forkJoin)
					: new ForkJoinBacklog(name, forkJoin));
			this.work.otherThreads().include(name, forkJoin);
			return true;
		}
		if (executor instanceof ExecutorService service && JdkInternals.hidesAPool(service)) {
			HiddenPool hidden = new HiddenPool(name, service);
			this.work.add(name, hidden);
			if (JdkInternals.readsHiddenPoolsQuietly()) {
				hidden.reveal();
			}
			return true;
		}
		Set<Thread> threads = (executor instanceof ExecutorService service) ? JdkInternals.threadsOf(service) : null;
		if (threads != null) {
			this.work.add(name, new ThreadPerTask(name, threads, this.kind));
		}
		return threads != null;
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

	private void addPool(String name, Object executor, ThreadPoolExecutor pool, List<Thread> existing) {
		this.refusals.watch(name, List.of(pool));
		if (this.kind == WorkKind.TASK) {
			this.work.add(name, (executor instanceof ExecutorConfigurationSupport spring)
					? new PoolTasks(name, spring, pool) : new PoolWork(name, pool, existing));
		}
		else {
			PoolThreads threads = PoolThreads.of(pool, existing);
			this.work.add(name,
					new PoolBacklog(name, pool, threads, () -> (executor instanceof ExecutorConfigurationSupport)
							? SpringTaskInternals.policyOf(executor).period() : Duration.ZERO));
			this.work.otherThreads().include(name, threads::alive);
		}
	}

	/**
	 * Stands for the pool of {@code newSingleThreadExecutor}. Java 24 and later print a
	 * warning when that is read, so there it is read only if an exit finds a pool at
	 * work.
	 */
	private final class HiddenPool implements ExecutorWork {

		private final String name;

		private final ExecutorService executor;

		private boolean checked;

		HiddenPool(String name, ExecutorService executor) {
			this.name = name;
			this.executor = executor;
		}

		@Override
		public WorkKind kind() {
			return OtherExecutors.this.kind;
		}

		@Override
		public List<WorkItem> items(WorkSnapshot snapshot) {
			return List.of();
		}

		@Override
		public synchronized void exiting(Set<ExitNotice> notices) {
			if (notices.contains(ExitNotice.WAITING) && !this.checked) {
				this.checked = true;
				WorkSnapshot snapshot = OtherExecutors.this.work.snapshot();
				Set<Thread> ofBeans = OtherExecutors.this.work.threads(snapshot).collect(Collectors.toSet());
				if (Threads.all()
					.stream()
					.anyMatch((thread) -> !ofBeans.contains(thread) && snapshot.activityOf(thread).isInApplication()
							&& snapshot.stackOf(thread).isIn(List.of(ThreadPoolExecutor.class.getName())))) {
					reveal();
				}
			}
		}

		void reveal() {
			ThreadPoolExecutor pool = JdkInternals.hiddenPool(this.executor);
			if (pool == null) {
				OtherExecutors.this.work.cannotWatch(this.name);
			}
			else if (!isKnown(pool)) {
				markTracked(pool);
				addPool(this.name, pool, pool, JdkInternals.workersOf(pool));
			}
		}

	}

}
