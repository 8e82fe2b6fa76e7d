package dev.atexit.internal.spring;

import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

import dev.atexit.ExitCodes;
import dev.atexit.internal.exit.Application;
import dev.atexit.internal.exit.Threads;
import dev.atexit.internal.hooks.Nanos;
import dev.atexit.internal.jvm.JvmThreads;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.ExitCodeEvent;
import org.springframework.boot.ExitCodeGenerator;
import org.springframework.boot.availability.AvailabilityChangeEvent;
import org.springframework.boot.availability.ReadinessState;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.Lifecycle;

/**
 * Where the exit and Spring's close meet. Whichever thread closes the context, or unwinds
 * a failed refresh, pauses here after each stage until the exit lets it go on. So the
 * order holds whoever closes, and the exit never depends on the close coming at all.
 */
final class ContextClose implements Application {

	static final String BOOT_HOOK = "SpringApplicationShutdownHook";

	private static final Duration START_PATIENCE = Duration.ofMillis(250);

	private static final long TICK = TimeUnit.MILLISECONDS.toNanos(10);

	private final ConfigurableApplicationContext context;

	private final StartUp startUp;

	private final Queue<PendingReply> replies = new ConcurrentLinkedQueue<>();

	final BeanCalls calls = new BeanCalls();

	final AtomicBoolean codePublished = new AtomicBoolean();

	private final Object lock = new Object();

	private Stage allowed = Stage.BEGUN;

	private @Nullable Stage reached;

	/** The thread that was started to call {@code close()}; it may lose to another. */
	private @Nullable Thread ownCloser;

	/** The thread that last paused here. */
	private @Nullable Thread closer;

	private @Nullable Work work;

	private boolean interrupted;

	private boolean frozen;

	ContextClose(ConfigurableApplicationContext context, StartUp startUp) {
		this.context = context;
		this.startUp = startUp;
	}

	/**
	 * Reports that the calling thread has finished a stage, and waits for leave to go on.
	 */
	void pauseAfter(Stage stage) {

		Thread caller = Thread.currentThread();
		synchronized (this.lock) {
			if (hasReached(stage)) {
				return;
			}
			this.reached = stage;
			this.closer = caller;
			this.work = null;
			if (this.interrupted) {
				// That interrupt was meant for the stage before, not for the next.
				this.interrupted = false;
				Thread.interrupted();
			}
			this.lock.notifyAll();
			waitUntil(() -> !this.frozen && this.allowed.compareTo(stage) > 0, Nanos.NEVER);
			this.work = new Work(caller, stage.next(), Nanos.now());
		}
	}

	@Override
	public void closeUpTo(Stage stage) {
		for (PendingReply reply = this.replies.poll(); reply != null; reply = this.replies.poll()) {
			reply.await();
		}
		synchronized (this.lock) {
			this.allowed = stage;
			this.lock.notifyAll();
			if (stage == Stage.DRAINED && this.closer == null && !this.frozen && !isAbandoned()) {
				this.ownCloser = Threads.create("atexit-close", true, this.context::close);
				this.ownCloser.setContextClassLoader(this.context.getClassLoader());
				this.work = new Work(this.startUp.isRefreshing() ? this.startUp.thread : this.ownCloser, stage,
						Nanos.now());
				this.ownCloser.start();
			}
			if (stage == Stage.CLOSED && this.closer != null && JvmThreads.isInSystemExit(this.closer)) {
				// Boot's hook would wait ten minutes for a close that cannot end.
				JvmThreads.named(BOOT_HOOK).ifPresent(Thread::interrupt);
			}
		}
	}

	@Override
	public boolean await(Stage stage, long until) {
		Thread own;
		synchronized (this.lock) {
			if (stage != Stage.CLOSED) {
				return waitUntil(() -> hasReached(stage) || isAbandoned(), until);
			}
			own = (this.closer == this.ownCloser) ? this.ownCloser : null;
		}
		if (own == null) {
			return Threads.await(() -> !isInClose(), until);
		}
		return Threads.await(until, () -> !own.isAlive() || JvmThreads.isInSystemExit(own), (nanos) -> own.join(10));
	}

	private boolean isInClose() {
		synchronized (this.lock) {
			return this.closer != null && isUnderWay(new Work(this.closer, Stage.CLOSED, 0));
		}
	}

	@Override
	public boolean isClosedByOther() {
		synchronized (this.lock) {
			return this.closer != this.ownCloser;
		}
	}

	@Override
	public boolean isWebServerRunning() {
		return !this.startUp.isRefreshing()
				&& this.context.getBeanFactory().getSingleton("webServerStartStop") instanceof Lifecycle server
				&& server.isRunning();
	}

	@Override
	public boolean refusesTrafficOnClose() {
		return this.context.getBeanFactory().containsSingleton("webServerStartStop");
	}

	@Override
	public void publishCode(int code) {
		if (!this.startUp.isRefreshing() && this.context.isActive() && !this.codePublished.getAndSet(true)) {
			this.context.publishEvent(new ExitCodeEvent(this.context, code));
		}
	}

	@Override
	public @Nullable Thread runner() {
		Thread thread = this.startUp.thread;
		boolean running = this.startUp.state() == StartUp.State.CALLING_RUNNERS && !isCloser(thread)
				&& !JvmThreads.isInSystemExit(thread)
				&& Stream.of(thread.getStackTrace()).noneMatch((frame) -> frame.getMethodName().equals("awaitReport"));
		return running ? thread : null;
	}

	@Override
	public List<String> awaited() {
		return this.calls.awaited();
	}

	@Override
	public boolean hasReached(Stage stage) {
		synchronized (this.lock) {
			return this.reached != null && this.reached.compareTo(stage) >= 0;
		}
	}

	/** Tells whether the close will never come, or never go on. */
	private boolean isAbandoned() {
		if (this.closer != null) {
			return !this.closer.isAlive() || JvmThreads.isInSystemExit(this.closer);
		}
		boolean skipped = this.ownCloser != null && !this.ownCloser.isAlive() && !this.context.isActive();
		return skipped || (this.startUp.isRefreshing() && JvmThreads.isInSystemExit(this.startUp.thread));
	}

	private boolean waitUntil(BooleanSupplier condition, long until) {
		return Threads.await(until, condition,
				(nanos) -> TimeUnit.NANOSECONDS.timedWait(this.lock, Math.min(nanos, TICK)));
	}

	@Override
	public @Nullable Work work() {
		synchronized (this.lock) {
			return (this.work != null && isUnderWay(this.work)) ? this.work : null;
		}
	}

	/**
	 * The web server is destroyed after the last bean, and only the stack shows when that
	 * is over.
	 */
	private boolean isUnderWay(Work work) {
		return work.thread().isAlive() && !isAbandoned()
				&& (work.towards() != Stage.CLOSED || Stream.of(work.thread().getStackTrace())
					.anyMatch((frame) -> frame.getMethodName().equals("doClose")));
	}

	@Override
	public void interrupt(Work work) {
		synchronized (this.lock) {
			if (!work.equals(this.work)) {
				return;
			}
			this.interrupted = true;
			work.thread().interrupt();
		}
	}

	@Override
	public void freeze() {
		synchronized (this.lock) {
			this.frozen = true;
		}
	}

	/** Tells whether the exit has gone on to close the context under a running start. */
	boolean wasAskedToClose() {
		synchronized (this.lock) {
			return this.ownCloser != null;
		}
	}

	boolean isCloser(Thread thread) {
		synchronized (this.lock) {
			return this.closer == thread;
		}
	}

	void drainAfter(PendingReply reply) {
		this.replies.add(reply);
	}

	@Override
	public void settle() {
		synchronized (this.lock) {
			waitUntil(() -> this.startUp.state().compareTo(StartUp.State.READY) >= 0 || this.closer != null
					|| JvmThreads.isInSystemExit(this.startUp.thread), Nanos.in(START_PATIENCE));
		}
	}

	@Override
	public boolean servesTraffic() {
		ConfigurableListableBeanFactory beans = this.context.getBeanFactory();
		return this.startUp.state() == StartUp.State.READY
				&& (beans.containsSingleton("webServerStartStop") || beans.containsSingleton("servletContext"));
	}

	@Override
	public void refuseTraffic() {
		// A child's event would reach its parent, which may well go on serving.
		boolean speaksForItself = this.context.getParent() == null || servesTraffic();
		if (!this.startUp.isRefreshing() && this.context.isActive() && speaksForItself) {
			AvailabilityChangeEvent.publish(this.context, ReadinessState.REFUSING_TRAFFIC);
		}
	}

	@Override
	public int generateCode() {
		if (this.startUp.isRefreshing() || !this.context.isActive()) {
			return ExitCodes.SUCCESS;
		}
		return ExitCodeBridge.firstCode(this.context.getBeansOfType(ExitCodeGenerator.class)
			.values()
			.stream()
			.filter((generator) -> !(generator instanceof ExitCodeBridge.StatusSoFar))
			.toList(), ExitCodeGenerator::getExitCode);
	}

}
