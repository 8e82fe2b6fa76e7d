package dev.atexit.process.internals;

import java.lang.ref.Reference;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Timer;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Stream;

import dev.atexit.internal.support.Fallbacks;
import dev.atexit.internal.support.JdkInternals;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.process.App;
import dev.atexit.process.TestExecutors;
import dev.atexit.process.Tomorrow;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

class JdkInternalsTests extends InternalsSupport {

	@TestFactory
	Stream<DynamicTest> eachHoldsOnThisJdk() throws Exception {
		jvmOptions("--add-opens=java.base/java.util.concurrent=ALL-UNNAMED");
		return testsOf(JdkInternals.class, run((app) -> {
			Thread main = Thread.currentThread();
			check("callersMainClass", JdkInternals.callersMainClass().equals(Optional.of(App.class.getName())));
			App.thread("checks", false, () -> {
				main.join();
				checkSignals();
				checkIdle();
				checkFrames();
				checkExecutors();
				checkShutdown();
			});
		}));
	}

	private static void checkSignals() throws ReflectiveOperationException {
		Class<?> signal = Class.forName(JdkInternals.SIGNAL);
		Class<?> handler = Class.forName(JdkInternals.SIGNAL_HANDLER);
		Object own = Proxy.newProxyInstance(App.class.getClassLoader(), new Class<?>[] { handler },
				(proxy, method, arguments) -> null);
		Object term = signal.getConstructor(String.class).newInstance("TERM");
		Method handle = signal.getMethod("handle", signal, handler);
		check("isJvmsHandler",
				JdkInternals.isJvmsHandler(handle.invoke(null, term, own)) && !JdkInternals.isJvmsHandler(own));
		check("SIGNAL", signal.getMethod("getNumber").invoke(term).equals(15));
		check("SIGNAL_HANDLER", handle.invoke(null, term, handler.getField("SIG_IGN").get(null)) == own);
	}

	private static void checkIdle() {
		new Timer("timer", true).schedule(new Tomorrow(), TimeUnit.DAYS.toMillis(1));
		Executors.newFixedThreadPool(1, (task) -> new Thread(task, "idle")).execute(Thread::yield);
		Executors.newFixedThreadPool(1, (task) -> new Thread(task, "busy")).execute(App::block);
		check("awaitsTask",
				soon(() -> threads()
					.filter((thread) -> JdkInternals
						.awaitsTask(Stream.of(thread.getStackTrace()).takeWhile(ThreadStack::isJdks).toList()))
					.map(Thread::getName)
					.filter(List.of("idle", "timer", "busy")::contains)
					.sorted()
					.toList()
					.equals(List.of("idle", "timer"))));
		check("LAUNCHER_THREAD",
				soon(() -> threads().anyMatch((thread) -> thread.getName().equals(JdkInternals.LAUNCHER_THREAD))));
	}

	private static void checkFrames() throws Exception {
		ScheduledExecutorService pool = Executors.newScheduledThreadPool(1);
		Thread thread = pool.submit(Thread::currentThread).get();
		List<StackTraceElement> own = List.of(new Throwable().getStackTrace());
		check("awaitsTask",
				soon(() -> JdkInternals.awaitsTask(List.of(thread.getStackTrace()))) && !JdkInternals.awaitsTask(own));
		check("isParked", JdkInternals.isParked(List.of(thread.getStackTrace())) && !JdkInternals.isParked(own));
		Callable<Boolean> repeats = () -> Stream.of(new Throwable().getStackTrace())
			.anyMatch(JdkInternals::repeatsTask);
		FutureTask<Boolean> run = new FutureTask<>(repeats);
		pool.scheduleAtFixedRate(run, 0, 1, TimeUnit.DAYS);
		check("repeatsTask", run.get() && !pool.submit(repeats).get());
		check("isCalledByAScheduler",
				pool.submit(JdkInternals::isCalledByAScheduler).get() && !JdkInternals.isCalledByAScheduler());
		check("isInAPoolsTask", soon(() -> !JdkInternals.isInAPoolsTask(List.of(thread.getStackTrace())))
				&& pool.submit(() -> JdkInternals.isInAPoolsTask(List.of(new Throwable().getStackTrace()))).get());
		check("callersMainClass", JdkInternals.callersMainClass().isEmpty());
		check("startsAThreadPerTask",
				JdkInternals.startsAThreadPerTask(TestExecutors.threadPerTask()) == (Runtime.version().feature() >= 21)
						&& !JdkInternals.startsAThreadPerTask(pool));
	}

	private static void checkExecutors() throws Exception {
		Consumer<String> log = (warning) -> check("checkNames", false);
		Fallbacks.logTo(log);
		JdkInternals.checkNames();
		check("checkNames", true);
		Reference.reachabilityFence(log);
		ExecutorService single = Executors.newSingleThreadExecutor();
		Thread thread = single.submit(Thread::currentThread).get();
		check("hidesAPool", JdkInternals.hidesAPool(single) && !JdkInternals.hidesAPool(ForkJoinPool.commonPool()));

		check("hiddenPool", JdkInternals.hiddenPool(single).getTaskCount() == 1);
		check("workersOf", JdkInternals.workersOf(JdkInternals.hiddenPool(single)).equals(List.of(thread)));
		check("threadsOf",
				(JdkInternals.threadsOf(TestExecutors.threadPerTask()) != null) == (Runtime.version().feature() >= 21));
		Thread deep = App.thread("deep", true, () -> descend(1100));
		App.awaitCall(deep, "block");
		check("mayBeShortened", JdkInternals.mayBeShortened(List.of(deep.getStackTrace()))
				&& !JdkInternals.mayBeShortened(List.of(thread.getStackTrace())));
		if (new ForkJoinPool(1) instanceof ScheduledExecutorService forkJoin) {
			CompletableFuture<Boolean> repeats = new CompletableFuture<>();
			forkJoin.scheduleAtFixedRate(
					() -> repeats
						.complete(Stream.of(new Throwable().getStackTrace()).anyMatch(JdkInternals::repeatsTask)),
					0, 1, TimeUnit.DAYS);
			check("repeatsTask", repeats.get());
		}
	}

	private static void descend(int depth) {
		if (depth == 0) {
			App.block();
		}
		descend(depth - 1);
	}

	private static void checkShutdown() {
		CountDownLatch started = new CountDownLatch(1);
		Thread hook = new Thread(((App.Action) () -> {
			App.thread("started by the hook", true, App::block);
			started.await();
		})::runUnchecked);
		Runtime.getRuntime().addShutdownHook(hook);
		check("startShutdownHooks",
				JdkInternals.startShutdownHooks(() -> System.exit(0))
					.stream()
					.filter((thread) -> thread == hook || thread.isDaemon())
					.toList()
					.equals(List.of(hook)));
		check("awaitedShutdownHook", soon(() -> JdkInternals.awaitedShutdownHook().equals(Optional.of(hook))));
		check("shutdownCaller",
				JdkInternals.shutdownCaller().matches(".*JdkInternalsTests.* on thread 'atexit-shutdown'"));
		check("isInSystemExit",
				threads().filter(JdkInternals::isInSystemExit)
					.map(Thread::getName)
					.toList()
					.equals(List.of("atexit-shutdown")));
		started.countDown();
	}

	private static Stream<Thread> threads() {
		return Thread.getAllStackTraces().keySet().stream();
	}

	private static boolean soon(BooleanSupplier condition) {
		return Polling.until(condition, Nanos.in(Duration.ofSeconds(20)));
	}

}
