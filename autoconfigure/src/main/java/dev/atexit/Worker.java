package dev.atexit;

/**
 * A long-running loop that the starter runs, tells to stop, and waits for.
 * <p>
 * Each singleton bean of this type, even a lazy one, runs on a non-daemon thread with the
 * bean's name. It starts after the context has been refreshed, and before the runners. A
 * {@code stop} or {@code pause} of the context tells it to stop too, and a restart calls
 * {@link #run} again with a new signal, once the old call has returned. Spring pauses its
 * executors before the default workers are told, so a worker that waits for the results
 * of tasks needs {@link ExitPhase#BEFORE_DRAIN}.
 * <p>
 * If a signal or the endpoint comes after Spring has started the lifecycle beans, the
 * default workers still run once. With {@code atexit.enabled=false}, workers still run,
 * and a failure closes the context.
 * <p>
 * Within one {@link #stopPhase}, a worker is told after the workers whose beans depend on
 * it have returned. A worker is never interrupted. One that outlasts the exit's limit is
 * cut off, which gives the exit code 70.
 */
@FunctionalInterface
public interface Worker {

	/**
	 * Works until the signal is raised. A worker that returns sooner is done. This method
	 * must be neither {@code @Async} nor {@code @Transactional}.
	 * @throws Exception anything but an {@link ExitRequestedException} fails the exit,
	 * even after the signal, and begins an exit if none is under way. The exit code is
	 * the one that Boot maps the exception to, or else 1.
	 */
	void run(StopSignal stop) throws Exception;

	/**
	 * Returns when an exit tells this worker to stop. The default,
	 * {@link ExitPhase#AFTER_DRAIN}, is once the requests and the tasks have ended, which
	 * suits a worker that they feed. {@link ExitPhase#BEFORE_DRAIN} is before Spring
	 * stops anything, which suits one that fetches its own work. Either way it returns
	 * before the default hooks. {@link ExitPhase#AFTER_CLOSE} fails the start.
	 */
	default ExitPhase stopPhase() {
		return ExitPhase.AFTER_DRAIN;
	}

}
