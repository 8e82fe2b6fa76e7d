package dev.atexit.internal.work;

/**
 * All that the starter guesses about loops, and what takes its place if
 * {@code atexit.guess-loops} is false. The methods of the enum itself guess nothing.
 */
public enum Guesses {

	OFF,

	/** Work may be a loop if it began during the start, or is on a pool of the JDK's. */
	ON {

		@Override
		WorkKind kindOfTask(WorkItem task, boolean isScheduledRun, StartPhase start) {
			if (!start.includes(task)) {
				return super.kindOfTask(task, isScheduledRun, start);
			}
			if (start.hasWaitedForInput(task.thread())) {
				return WorkKind.BACKGROUND;
			}
			return isScheduledRun ? WorkKind.KNOWN_WORK
					: start.isOld(task) ? WorkKind.BACKGROUND : WorkKind.TASK_FROM_START;
		}

		@Override
		WorkKind kindOfThread(WorkItem thread, StartPhase start) {
			return (start.includes(thread) && start.threadsAreLoops()) ? WorkKind.LOOP : WorkKind.BACKGROUND;
		}

		@Override
		public WorkKind kindOnOtherExecutors() {
			return WorkKind.BACKGROUND;
		}

		@Override
		boolean isALoop(WorkItem item, ThreadActivity activity, StartPhase start) {
			return start.includes(item) && activity.state() == ThreadActivity.State.AWAITS_INPUT;
		}

		@Override
		boolean mayBeASender(WorkItem item, StartPhase start) {
			return start.includes(item) || item.role() == WorkItem.Role.BACKGROUND_THREAD;
		}

		@Override
		public boolean looksAtRunningThreads() {
			return true;
		}

		@Override
		public boolean stopsTasksEarly() {
			return true;
		}

	};

	WorkKind kindOfTask(WorkItem task, boolean isScheduledRun, StartPhase start) {
		return isScheduledRun ? WorkKind.KNOWN_WORK : WorkKind.TASK;
	}

	WorkKind kindOfThread(WorkItem thread, StartPhase start) {
		return WorkKind.BACKGROUND;
	}

	/**
	 * Returns the kind of the work on an executor bean that is not one of Spring's own.
	 */
	public WorkKind kindOnOtherExecutors() {
		return WorkKind.TASK;
	}

	/** Tells whether work that the user has not named is taken for a loop. */
	boolean isALoop(WorkItem item, ThreadActivity activity, StartPhase start) {
		return false;
	}

	/**
	 * Tells whether the wait for this work ends once an executor has refused its task.
	 */
	boolean mayBeASender(WorkItem item, StartPhase start) {
		return true;
	}

	/** Tells whether the starter reads stacks by itself while the application runs. */
	public boolean looksAtRunningThreads() {
		return false;
	}

	/**
	 * Tells whether the code that ends the application's loops is reached before a task
	 * has had all its time, in case that task is such a loop.
	 */
	public boolean stopsTasksEarly() {
		return false;
	}

}
