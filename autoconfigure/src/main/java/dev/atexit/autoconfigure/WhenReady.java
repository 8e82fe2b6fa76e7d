package dev.atexit.autoconfigure;

import java.util.List;
import java.util.stream.Stream;

import dev.atexit.ExitPhase;
import dev.atexit.internal.context.SpringInternals;
import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.jvm.JdkInternals;
import dev.atexit.internal.jvm.JvmProcess;
import dev.atexit.internal.report.ExitLog;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.ThreadActivity;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkSnapshot;
import dev.atexit.internal.workers.Crew;
import org.apache.commons.logging.LogFactory;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.ApplicationRunner;
import org.springframework.boot.CommandLineRunner;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.ClassUtils;

/** Once the application is ready, prepares the exit and warns of what may spoil it. */
record WhenReady(ConfigurableApplicationContext context, ExitSettings settings, HookRegistry registry,
		WorkInFlight work, JvmProcess process, ExitLog log, ExitWhenDone exitWhenDone, Crew crew) implements Runnable {

	@Override
	public void run() {
		watchStart();
		this.exitWhenDone.start();
		SpringInternals.checkWebServer(this.context);
		if (Boolean.getBoolean("reactor.schedulers.defaultBoundedElasticOnVirtualThreads")
				&& ClassUtils.isPresent("reactor.core.scheduler.Schedulers", this.registry.classLoader)) {
			this.work.cannotWatch("Reactor's boundedElastic");
		}
		if (this.process.isOwned()) {
			ExitWarmUp.start(this.work.gate());
		}
		if (this.process.lacksSignals()) {
			this.log.warnOnce("This Java runtime lacks the module jdk.unsupported, so a signal looks like System.exit: "
					+ "the hooks run, but the status is always 128 plus the signal's number. Add the module to jlink's --add-modules");
		}
		if (ClassUtils.isPresent("org.springframework.batch.core.JobExecution", this.registry.classLoader)) {
			LogFactory.getLog("dev.atexit")
				.info("An exit does not stop the jobs of Spring Batch 5; that takes Batch 6");
		}
		if (this.registry.size() > 0) {
			this.log.unmatchedNames(this.registry.unmatchedNames());
			this.log.checkTimeouts(this.registry.pendingHooks(), this.settings);
			if (this.process.isOwned() && !this.settings.overtime().isZero()) {
				Platform.detect(this.context.getEnvironment())
					.flatMap((platform) -> platform.warning(this.settings))
					.ifPresent(this.log::warnOnce);
			}
		}
	}

	/** Called a second after the start, off the thread that starts the application. */
	private void afterTheStart(Thread startingThread) {
		JdkInternals.checkNames();
		SpringInternals.checkNames();
		if (this.work.guesses().looksAtRunningThreads() && !startingThread.isAlive() && this.process.isOwned()
				&& !this.exitWhenDone.isSet()
				&& Stream.of(ExitPhase.values()).map(this.crew::running).allMatch(List::isEmpty)
				&& SpringInternals.webServer(this.context.getBeanFactory()) == null && hasRunners()) {
			WorkSnapshot snapshot = this.work.snapshotWhileRunning();
			List<Thread> threads = this.process.leftoverThreads();
			if (!threads.isEmpty() && threads.stream()
				.allMatch((thread) -> snapshot.activityOf(thread).state() == ThreadActivity.State.IDLE)) {
				this.log.runnersAreDone(threads);
			}
		}
	}

	private boolean hasRunners() {
		ConfigurableListableBeanFactory beans = this.context.getBeanFactory();
		return Stream.of(beans.getSingletonNames())
			.map(beans::getSingleton)
			.anyMatch((bean) -> bean instanceof CommandLineRunner || bean instanceof ApplicationRunner);
	}

	private void watchStart() {
		Thread startingThread = Thread.currentThread();
		try {
			Threads.startDaemon("atexit-start", () -> {
				try {
					this.work.noteWorkOfTheStart(() -> afterTheStart(startingThread));
				}
				catch (InterruptedException | OutOfMemoryError | IllegalStateException ex) {
					// The exit then notes the end of the start itself, and so takes more
					// work for loops than it otherwise would.
				}
			});
		}
		catch (OutOfMemoryError ex) {
			// No thread can be started, which is no reason to fail the start.
		}
	}

}
