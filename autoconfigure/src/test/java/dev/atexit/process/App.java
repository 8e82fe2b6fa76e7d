package dev.atexit.process;

import java.io.FileOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

import dev.atexit.AbortHandler;
import dev.atexit.ApplicationExit;
import dev.atexit.ExitGate;
import dev.atexit.ExitHook;
import dev.atexit.ExitPhase;
import dev.atexit.ExitRegistry;
import dev.atexit.HookOptions;
import dev.atexit.StopSignal;
import dev.atexit.Worker;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.boot.CommandLineRunner;
import org.springframework.boot.ExitCodeGenerator;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.env.Environment;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.function.ThrowingSupplier;

/**
 * The child's side of the harness: a Boot application that a {@link Script} puts
 * together.
 */
public final class App {

	private final List<ApplicationContextInitializer<GenericApplicationContext>> beans = new ArrayList<>();

	private final List<Class<?>> sources = new ArrayList<>(List.of(Config.class));

	private final String[] arguments;

	private volatile @Nullable GenericApplicationContext context;

	private App(String[] arguments) {
		this.arguments = arguments;
	}

	public static void main(String[] arguments) throws Exception {
		try (ObjectInputStream in = new ObjectInputStream(Files.newInputStream(file("script")))) {
			((Script) in.readObject()).run(new App(arguments));
		}
	}

	/** Returns a second application for the same JVM. */
	public App another() {
		return new App(this.arguments);
	}

	public <T> App bean(String name, Class<T> type, ThrowingSupplier<T> supplier) {
		this.beans.add((context) -> context.registerBean(name, type, supplier));
		return this;
	}

	public App hook(String name, ExitHook hook) {
		return bean(name, ExitHook.class, () -> hook);
	}

	public App hook(String name, HookOptions options, ExitHook hook) {
		return onInit(name, () -> registry().register(name, options, hook));
	}

	/** Adds a hook that says its name. */
	public App hook(String name) {
		return hook(name, (exit) -> say(name));
	}

	/** Adds a hook that says its phase in each phase. */
	public App hookInEachPhase() {
		for (ExitPhase phase : ExitPhase.values()) {
			hook(phase.name(), HookOptions.defaults().phase(phase), (exit) -> say(phase));
		}
		return this;
	}

	public App worker(String name, Worker worker) {
		return bean(name, Worker.class, () -> worker);
	}

	public App worker(String name, ExitPhase phase, Worker worker) {
		// A conversion to Worker would keep this class from loading without the starter.
		return bean(name, PhasedWorker.class, () -> new PhasedWorker(worker, phase));
	}

	public App onInit(String name, Action action) {
		return bean(name, InitializingBean.class, () -> action::run);
	}

	public App onDestroy(Action action) {
		return bean("disposable", DisposableBean.class, () -> action::run);
	}

	public App runner(Action action) {
		return bean("runner", CommandLineRunner.class, () -> (arguments) -> action.run());
	}

	public App on(Class<? extends ApplicationEvent> type, Action action) {
		this.beans.add((context) -> context.addApplicationListener((event) -> {
			if (type.isInstance(event)) {
				action.runUnchecked();
			}
		}));
		return this;
	}

	public App generator(int code) {
		return bean("generator", ExitCodeGenerator.class, () -> () -> code);
	}

	public App abortHandler(String name, AbortHandler handler) {
		return bean(name, AbortHandler.class, () -> handler);
	}

	public App lifecycle(int phase, Action onStop) {
		return bean("lifecycle", Client.class, () -> new Client(phase, onStop));
	}

	public App source(Class<?> source) {
		this.sources.add(source);
		return this;
	}

	public SpringApplicationBuilder configure(SpringApplicationBuilder builder) {
		ApplicationContextInitializer<GenericApplicationContext> initializer = (created) -> {
			this.context = created;
			this.beans.forEach((bean) -> bean.initialize(created));
		};
		return builder.sources(this.sources.toArray(Class<?>[]::new)).initializers(initializer).main(App.class);
	}

	public String[] arguments() {
		return this.arguments;
	}

	public ConfigurableApplicationContext start() {
		return configure(new SpringApplicationBuilder()).run(this.arguments);
	}

	/**
	 * Starts, and keeps the process alive until the context closes, as a server would.
	 */
	public void serve() throws IOException, InterruptedException {
		start();
		ready();
		awaitClose();
	}

	/** Serves, and begins work once it has started. */
	public void serveAndThen(Action work) throws Exception {
		start();
		work.run();
		ready();
		awaitClose();
	}

	private void awaitClose() throws InterruptedException {
		while (!context().isClosed()) {
			Thread.sleep(10);
		}
	}

	public void ready() throws IOException {
		Environment environment = context().getEnvironment();
		String port = environment.getProperty("local.server.port", "0");
		Files.writeString(file("ports.new"), port + " " + environment.getProperty("local.management.port", port));
		Files.move(file("ports.new"), file("ports"), StandardCopyOption.ATOMIC_MOVE);
	}

	public GenericApplicationContext context() {
		return Objects.requireNonNull(this.context);
	}

	public ApplicationExit exit() {
		return context().getBeanFactory().getBean(ApplicationExit.class);
	}

	public ExitRegistry registry() {
		return context().getBeanFactory().getBean(ExitRegistry.class);
	}

	public ExitGate gate() {
		return context().getBeanFactory().getBean(ExitGate.class);
	}

	/** Returns once Spring has begun its close, and a moment has passed. */
	public void outlastTheDrain() throws InterruptedException {
		awaitClose();
		Thread.sleep(700);
	}

	/** Unlike a dump of all stacks, this needs no heap to speak of. */
	private static Thread[] threads() {
		Thread[] threads = new Thread[Thread.activeCount() + 100];
		return Arrays.copyOf(threads, Thread.enumerate(threads));
	}

	/** Waits until no thread has that name, or for that long. */
	public static void awaitThreadEnd(String name, Duration limit) throws InterruptedException {
		for (Thread thread : threads()) {
			if (thread.getName().equals(name)) {
				thread.join(limit.toMillis());
			}
		}
	}

	public static Path file(String name) {
		return Path.of(name);
	}

	/** Tells the test something, apart from the log. */
	public static void say(Object line) {
		try (FileOutputStream out = new FileOutputStream(file("said").toFile(), true)) {
			out.write((line + "\n").getBytes(StandardCharsets.UTF_8));
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	/** Waits for {@link ChildJvm#createFile}. */
	public static void awaitFile(String name) throws InterruptedException {
		while (!Files.exists(file(name))) {
			Thread.sleep(10);
		}
	}

	/** Waits until a thread is inside a method of that name. */
	public static void awaitCall(Thread thread, String method) throws InterruptedException {
		while (Stream.of(thread.getStackTrace()).noneMatch((frame) -> frame.getMethodName().equals(method))) {
			Thread.sleep(5);
		}
	}

	/** Blocks for ever, and ignores interrupts. */
	public static void block() {
		while (true) {
			Thread.interrupted();
			LockSupport.parkNanos(TimeUnit.HOURS.toNanos(1));
		}
	}

	public static void fail() {
		throw new IllegalStateException("it broke");
	}

	public static Thread thread(String name, boolean daemon, Action action) {
		Thread thread = new Thread(action::runUnchecked, name);
		thread.setDaemon(daemon);
		thread.start();
		return thread;
	}

	/** Code of the application's that may throw. */
	public interface Action {

		void run() throws Exception;

		default void runUnchecked() {
			try {
				run();
			}
			catch (Exception ex) {
				ReflectionUtils.rethrowRuntimeException(ex);
			}
		}

	}

	@EnableAutoConfiguration
	static class Config {

	}

	/** A lifecycle bean, such as the client of a broker. */
	public static class Client implements SmartLifecycle {

		private final int phase;

		private final Action onStop;

		private volatile boolean running;

		public Client(int phase, Action onStop) {
			this.phase = phase;
			this.onStop = onStop;
		}

		@Override
		public void start() {
			this.running = true;
		}

		@Override
		public void stop() {
			this.running = false;
			this.onStop.runUnchecked();
		}

		@Override
		public boolean isRunning() {
			return this.running;
		}

		@Override
		public int getPhase() {
			return this.phase;
		}

	}

	private record PhasedWorker(Worker worker, ExitPhase stopPhase) implements Worker {

		@Override
		public void run(StopSignal stop) throws Exception {
			this.worker.run(stop);
		}

	}

}
