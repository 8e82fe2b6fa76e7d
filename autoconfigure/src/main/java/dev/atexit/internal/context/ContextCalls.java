package dev.atexit.internal.context;

import java.util.Collection;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.ToIntFunction;

import dev.atexit.ExitCodes;
import dev.atexit.internal.exit.ContextAccess;
import dev.atexit.internal.exit.SpringClose.Stage;
import dev.atexit.internal.support.Causes;
import dev.atexit.internal.support.JdkInternals;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Waits;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.ExitCodeEvent;
import org.springframework.boot.ExitCodeExceptionMapper;
import org.springframework.boot.ExitCodeGenerator;
import org.springframework.boot.availability.AvailabilityChangeEvent;
import org.springframework.boot.availability.ReadinessState;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.Lifecycle;
import org.springframework.core.annotation.AnnotationAwareOrderComparator;
import org.springframework.scheduling.config.ScheduledTaskHolder;
import org.springframework.scheduling.config.TaskManagementConfigUtils;
import org.springframework.scheduling.config.TriggerTask;

/** Asks a context, its listeners and its generators, on behalf of the exit. */
public record ContextCalls(ConfigurableApplicationContext context, StartUp startUp, ContextClose close,
		PendingReplies replies, CloseFailures failures, AtomicBoolean codePublished) implements ContextAccess {

	@Override
	public void awaitEndOfStart() {
		Polling.until(() -> this.startUp.state().compareTo(StartUp.State.READY) >= 0
				|| this.close.hasReached(Stage.BEGUN) || JdkInternals.isInSystemExit(this.startUp.thread),
				Nanos.in(Waits.SHORT_WAIT));
	}

	@Override
	public @Nullable Thread runner() {
		return (this.startUp.state() == StartUp.State.CALLING_RUNNERS) ? this.startUp.thread : null;
	}

	@Override
	public void awaitReplies(long until) {
		this.replies.await(until);
	}

	@Override
	public boolean servesTraffic() {
		// The second is for a WAR; it is WebApplicationContext.SERVLET_CONTEXT_BEAN_NAME.
		return this.startUp.state() == StartUp.State.READY
				&& (refusesTrafficOnClose() || this.context.getBeanFactory().containsSingleton("servletContext"));
	}

	@Override
	public boolean isWebServerRunning() {
		Lifecycle server = SpringInternals.webServer(this.context.getBeanFactory());
		return server != null && server.isRunning();
	}

	@Override
	public boolean refusesTrafficOnClose() {
		return SpringInternals.webServer(this.context.getBeanFactory()) != null;
	}

	@Override
	public void refuseTraffic() {
		// A child's event would reach its parent, which may well go on serving.
		if (hasBeans() && (this.context.getParent() == null || servesTraffic())) {
			AvailabilityChangeEvent.publish(this.context, ReadinessState.REFUSING_TRAFFIC);
		}
	}

	@Override
	public void watchForFailures() {
		this.failures.watch();
	}

	@Override
	public void endWatchForFailures() {
		this.failures.finish();
	}

	@Override
	public long pendingTriggers() {
		return (this.context.getBeanFactory()
			.getSingleton(
					TaskManagementConfigUtils.SCHEDULED_ANNOTATION_PROCESSOR_BEAN_NAME) instanceof ScheduledTaskHolder methods)
							? methods.getScheduledTasks()
								.stream()
								.filter((task) -> task.getTask() instanceof TriggerTask && task.nextExecution() != null)
								.count()
							: 0;
	}

	@Override
	public int generateCode() {
		return hasBeans() ? firstCode(this.context.getBeansOfType(ExitCodeGenerator.class)
			.values()
			.stream()
			.filter((generator) -> !(generator instanceof LastExitCodeGenerator))
			.toList(), ExitCodeGenerator::getExitCode) : ExitCodes.SUCCESS;
	}

	@Override
	public void publishCode(int code) {
		if (hasBeans() && !this.codePublished.getAndSet(true)) {
			this.context.publishEvent(new ExitCodeEvent(this.context, code));
		}
	}

	void bootPublishedCode() {
		this.codePublished.set(true);
	}

	/** Returns Boot's mapping of a failure, or 1 where it has none. */
	public int codeOf(Throwable failure) {
		try {
			int code = this.context.isActive()
					? firstCode(this.context.getBeansOfType(ExitCodeExceptionMapper.class).values(),
							(mapper) -> mapper.getExitCode(failure))
					: 0;
			if (code == 0) {
				code = Causes.find(failure, ExitCodeGenerator.class).map(ExitCodeGenerator::getExitCode).orElse(0);
			}
			return (code != 0) ? code : ExitCodes.FAILURE;
		}
		catch (RuntimeException ex) {
			return ExitCodes.FAILURE; // Boot has met the same exception, and printed it.
		}
	}

	private boolean hasBeans() {
		return !this.startUp.isRefreshing() && this.context.isActive();
	}

	private static <T> int firstCode(Collection<T> sources, ToIntFunction<T> code) {
		for (T source : sources.stream().sorted(AnnotationAwareOrderComparator.INSTANCE).toList()) {
			int value = code.applyAsInt(source);
			if (value != 0) {
				return value;
			}
		}
		return ExitCodes.SUCCESS;
	}

}
