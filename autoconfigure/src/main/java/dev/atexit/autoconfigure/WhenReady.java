package dev.atexit.autoconfigure;

import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.jvm.JvmProcess;
import dev.atexit.internal.report.ExitLog;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.WorkInFlight;
import org.apache.commons.logging.LogFactory;

import org.springframework.core.env.Environment;
import org.springframework.util.ClassUtils;

/** Once the application is ready, prepares the exit and warns of what may spoil it. */
record WhenReady(Environment environment, ExitSettings settings, HookRegistry registry, WorkInFlight work,
		JvmProcess process, ExitLog log) implements Runnable {

	@Override
	public void run() {
		watchStart();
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
				Platform.detect(this.environment)
					.flatMap((platform) -> platform.warning(this.settings))
					.ifPresent(this.log::warnOnce);
			}
		}
	}

	private void watchStart() {
		try {
			Threads.startDaemon("atexit-start", () -> {
				try {
					this.work.noteWorkOfTheStart();
				}
				catch (InterruptedException | OutOfMemoryError ex) {
					// The exit ends the start, and takes more for a loop.
				}
			});
		}
		catch (OutOfMemoryError ex) {
			// No thread is to be had, which is no reason to fail the start.
		}
	}

}
