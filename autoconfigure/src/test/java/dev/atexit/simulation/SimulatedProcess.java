package dev.atexit.simulation;

import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

import dev.atexit.internal.exit.ProcessControl;
import dev.atexit.internal.outcome.Status;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.ThreadStack;
import org.jspecify.annotations.Nullable;

/** Stands in for a JVM that the application owns, and that has one shutdown hook. */
final class SimulatedProcess implements ProcessControl {

	private final SimulatedMachine machine;

	@Nullable Integer status;

	long endedAt = Nanos.NEVER;

	long jvmHooksStartedAt = Nanos.NEVER;

	SimulatedProcess(SimulatedMachine machine) {
		this.machine = machine;
	}

	@Override
	public boolean exit(Trigger trigger, Status status) {
		halt(status.code());
		return true;
	}

	@Override
	public void halt(int status) {
		if (!this.machine.hasHalted()) {
			this.status = status;
			this.endedAt = Nanos.now();
		}
		this.machine.halt();
	}

	@Override
	public boolean startJvmHooks(int status) {
		this.jvmHooksStartedAt = Math.min(this.jvmHooksStartedAt, Nanos.now());
		return true;
	}

	@Override
	public boolean startJvmHooksOnceAllAsk(int status) {
		return startJvmHooks(status);
	}

	@Override
	public @Nullable List<Thread> startedJvmHooks() {
		return isShuttingDown() ? List.of() : null;
	}

	@Override
	public boolean isShuttingDown() {
		return this.jvmHooksStartedAt != Nanos.NEVER;
	}

	@Override
	public Optional<Trigger> systemExit() {
		return Optional.empty();
	}

	@Override
	public boolean isShared() {
		return false;
	}

	@Override
	public boolean isOwned() {
		return true;
	}

	@Override
	public boolean endsWithItsThreads() {
		return false;
	}

	@Override
	public List<Thread> leftoverThreads() {
		return List.of();
	}

	@Override
	public boolean endsByItself(ThreadStack thread) {
		return false;
	}

	@Override
	public List<Thread> shutdownBlockers() {
		return List.of();
	}

	@Override
	public void awaitStartingThread(Predicate<Thread> waitingForTheExit, long until, long untilIfBusy) {
		// All its threads are daemons.
	}

	@Override
	public void silenceExitException(Thread thread) {
		// It has no console.
	}

	@Override
	public void announce(Trigger trigger) {
		// It has one application.
	}

	@Override
	public void say(String line) {
		throw new AssertionError(line);
	}

	@Override
	public void exitPlainly(Throwable failure, int status) {
		throw new AssertionError(failure);
	}

	@Override
	public void awaitOtherApplications() {
		// It has one application.
	}

	@Override
	public void freezeAll() {
		// No plan aborts.
	}

	@Override
	public void release() {
		// Nothing was installed.
	}

}
