package dev.atexit.autoconfigure;

import java.time.Duration;

import dev.atexit.ExitGate;
import dev.atexit.ExitPhase;
import dev.atexit.internal.context.SpringInternals;
import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.exit.Supervisor;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.jvm.JvmProcess;
import dev.atexit.internal.output.report.ExitLog;
import dev.atexit.internal.support.JdkInternals;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.workers.WorkerRegistry;
import org.apache.commons.logging.LogFactory;

import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.ClassUtils;

/** Once the application is ready, prepares the exit and warns of what may spoil it. */
record WhenReady(ConfigurableApplicationContext context, ExitSettings settings, HookRegistry registry,
		WorkInFlight work, JvmProcess process, ExitLog log, ExitWhenDone exitWhenDone,
		WorkerRegistry workers) implements Runnable {

	/** A job that ends sooner than this is spared the check of names. */
	private static final Duration CHECK_DELAY = Duration.ofSeconds(1);

	@Override
	public void run() {
		checkNamesSoon();
		this.exitWhenDone.start();
		SpringInternals.checkWebServer(this.context);
		if (Boolean.getBoolean("reactor.schedulers.defaultBoundedElasticOnVirtualThreads")
				&& ClassUtils.isPresent("reactor.core.scheduler.Schedulers", this.registry.classLoader)) {
			this.work.cannotWatch("Reactor's boundedElastic");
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
		}
		if (this.process.isOwned()) {
			Platform.detect(this.context.getEnvironment()).ifPresent(this::tellOfTheKill);
		}
	}

	private void tellOfTheKill(Platform platform) {
		Duration limit = this.settings.platformsLimit(this.registry.hasHooksIn(ExitPhase.AFTER_DRAIN)
				|| !this.workers.running(ExitPhase.AFTER_DRAIN).isEmpty());
		Supervisor supervisor = platform.supervisor(this.context.getEnvironment());
		if (limit != null) {
			this.log.assumes(Platform.assumption(supervisor, limit));
		}
		else if (this.registry.size() > 0 && this.settings.setDeadline() == null) {
			platform.warning(supervisor, this.settings).ifPresent(this.log::warnOnce);
		}
	}

	/**
	 * The check loads classes, so it is kept off the thread that starts the application.
	 */
	private void checkNamesSoon() {
		ExitGate gate = this.work.gate();
		try {
			Threads.startDaemon("atexit-start", () -> {
				try {
					if (gate.sleep(CHECK_DELAY)) {
						JdkInternals.checkNames();
						SpringInternals.checkNames();
					}
				}
				catch (InterruptedException | OutOfMemoryError ex) {
					// Only a warning is lost.
				}
			});
		}
		catch (OutOfMemoryError ex) {
			// No thread can be started, which is no reason to fail the start.
		}
	}

}
