package dev.atexit.internal.context;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.WaitSettings;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.logging.LogLevel;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.context.Lifecycle;
import org.springframework.context.Phased;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.support.DefaultLifecycleProcessor;

/**
 * Spring's lifecycle processor, which also tells what a close is waiting for and which
 * beans it gave up on, and keeps its waits within the exit's limit. Spring offers no
 * event for that. The beans in the context stay as they are: only the list that the
 * processor works through at the close holds timers.
 */
public final class TimedLifecycleProcessor extends DefaultLifecycleProcessor {

	/** The phase in which a close pauses. The phases above it are the drain. */
	public static final int END_OF_DRAIN = 1024;

	private final Map<Integer, Long> timeoutsOfPhases = new ConcurrentHashMap<>();

	/** The beans that the close has yet to come to, with their phases. */
	private final Map<String, Integer> ahead = new HashMap<>();

	private final BeanCalls calls;

	private final String setting;

	private final @Nullable LoggingSystem logging;

	private volatile Duration timeoutOfTheClose;

	private volatile boolean closing;

	private int phase;

	/** When Spring's wait for that phase would end, if it began after the last call. */
	private long endOfWait = Nanos.NEVER;

	/**
	 * Creates the processor.
	 * @param timeout that of a stop or a pause of the context
	 */
	public TimedLifecycleProcessor(BeanCalls calls, Duration timeout, ExitSettings exit,
			@Nullable LoggingSystem logging) {
		super.setTimeoutPerShutdownPhase(timeout.toMillis());
		this.calls = calls;
		this.timeoutOfTheClose = timeout.equals(WaitSettings.SPRINGS_TIMEOUT) ? exit.springsTimeout() : timeout;
		this.setting = exit.springsSetting();
		this.logging = logging;
		followSpringsLevel();
	}

	/**
	 * Spring names its logger after this subclass, but users set the level of Spring's
	 * own.
	 */
	private void followSpringsLevel() {
		LogLevel springs = levelOf(DefaultLifecycleProcessor.class);
		if (this.logging != null && springs != levelOf(getClass())) {
			this.logging.setLogLevel(getClass().getName(), springs);
		}
	}

	private static LogLevel levelOf(Class<?> type) {
		Log log = LogFactory.getLog(type);
		return log.isTraceEnabled() ? LogLevel.TRACE : log.isDebugEnabled() ? LogLevel.DEBUG
				: log.isInfoEnabled() ? LogLevel.INFO : log.isErrorEnabled() ? LogLevel.WARN : LogLevel.OFF;
	}

	@Override
	public void setTimeoutPerShutdownPhase(long millis) {
		super.setTimeoutPerShutdownPhase(millis);
		this.timeoutOfTheClose = Duration.ofMillis(millis);
	}

	@Override
	public void setTimeoutForShutdownPhase(int phase, long millis) {
		super.setTimeoutForShutdownPhase(phase, millis);
		this.timeoutsOfPhases.put(phase, millis);
	}

	@Override
	public void setTimeoutsForShutdownPhases(Map<Integer, Long> timeouts) {
		timeouts.forEach(this::setTimeoutForShutdownPhase);
	}

	@Override
	public void onClose() {
		this.closing = !this.calls.hasGivenWay();
		if (this.closing) {
			followSpringsLevel();
		}
		super.onClose();
		noticeTimeout();
	}

	@Override
	protected Map<String, Lifecycle> getLifecycleBeans() {
		Map<String, Lifecycle> beans = super.getLifecycleBeans();
		if (this.closing) {
			beans.forEach((name, bean) -> this.ahead.put(name, getPhase(bean)));
			beans.replaceAll((name, bean) -> (bean instanceof SmartLifecycle smart) ? new SmartTimer(name, smart)
					: new Timer(name, bean));
		}
		return beans;
	}

	/**
	 * Detects that a phase has timed out. Between two calls into beans, the only slow
	 * thing that Spring does is to wait for a phase.
	 */
	private void noticeTimeout() {
		if (Nanos.now() >= this.endOfWait) {
			this.calls.phaseTimedOut();
		}
	}

	/** Spring reads the timeout just before it waits, which may be after any call. */
	private void setTimeoutOfThePhase() {
		Long own = this.timeoutsOfPhases.get(this.phase);
		long millis = this.calls
			.timeoutOfPhase((own != null) ? Duration.ofMillis(own) : this.timeoutOfTheClose,
					(own != null) ? "the timeout of the lifecycle phase " + this.phase : this.setting,
					(this.phase > END_OF_DRAIN) ? Waits.SHORT_WAIT : Waits.CLEANUP_WAIT)
			.toMillis();
		super.setTimeoutForShutdownPhase(this.phase, millis);
		this.endOfWait = Nanos.in(Duration.ofMillis(millis));
	}

	/** A bean whose stop only pauses the close, and so is not timed. */
	interface Pause extends SmartLifecycle {

	}

	private class Timer implements Lifecycle, Phased {

		private final String name;

		private final Lifecycle bean;

		Timer(String name, Lifecycle bean) {
			this.name = name;
			this.bean = bean;
		}

		@Override
		public int getPhase() {
			return TimedLifecycleProcessor.this.getPhase(this.bean);
		}

		/**
		 * Spring asks each bean once, just before its stop. A bean is stopped in the
		 * phase of one that it depends on, if that is higher.
		 */
		@Override
		public boolean isRunning() {
			TimedLifecycleProcessor processor = TimedLifecycleProcessor.this;
			noticeTimeout();
			processor.phase = processor.ahead.values().stream().reduce(getPhase(), Math::max);
			processor.ahead.remove(this.name);
			try {
				return this.bean.isRunning();
			}
			finally {
				setTimeoutOfThePhase();
			}
		}

		@Override
		public void start() {
			this.bean.start();
		}

		@Override
		public void stop() {
			time(null, (call) -> this.bean.stop());
		}

		void time(@Nullable Runnable callback, Consumer<BeanCall> stop) {
			BeanCall call = TimedLifecycleProcessor.this.calls.beginStop(this.name, callback);
			try {
				stop.accept(call);
			}
			catch (RuntimeException | Error ex) {
				call.end(Timeline.Mark.DONE);
				throw ex;
			}
			finally {
				call.returned();
				setTimeoutOfThePhase();
			}
		}

	}

	private final class SmartTimer extends Timer implements SmartLifecycle {

		private final SmartLifecycle bean;

		SmartTimer(String name, SmartLifecycle bean) {
			super(name, bean);
			this.bean = bean;
		}

		@Override
		public void stop(Runnable callback) {
			if (this.bean instanceof Pause) {
				this.bean.stop(callback);
				setTimeoutOfThePhase();
				return;
			}
			time(callback, (call) -> this.bean.stop(call::stopped));
		}

	}

}
