package dev.atexit.internal.source.tasks;

import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.aop.framework.Advised;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.aop.target.AbstractBeanFactoryBasedTargetSource;
import org.springframework.batch.core.job.AbstractJob;
import org.springframework.batch.core.job.SimpleJob;
import org.springframework.batch.core.job.flow.Flow;
import org.springframework.batch.core.job.flow.FlowHolder;
import org.springframework.batch.core.job.flow.FlowJob;
import org.springframework.batch.core.job.flow.FlowStep;
import org.springframework.batch.core.partition.PartitionStep;
import org.springframework.batch.core.scope.context.JobContext;
import org.springframework.batch.core.scope.context.JobSynchronizationManager;
import org.springframework.batch.core.step.Step;
import org.springframework.batch.core.step.StepHolder;
import org.springframework.batch.core.step.StepLocator;

/**
 * A step of a running job. The job's own {@code getStep} misses the steps inside a
 * {@link FlowStep}. It also creates job-scoped steps, whose input an earlier step may not
 * have stored yet.
 *
 * @param around the names of the steps that it is inside
 */
record FoundStep(Step step, List<String> around) {

	/**
	 * The caller must have opened the job's scope. A partition has no step of its name.
	 */
	static Optional<FoundStep> named(String name, AbstractJob job) {
		return search(name, job, List.of()).findFirst();
	}

	private static Stream<FoundStep> search(String name, @Nullable Object maybeScoped, List<String> around) {
		Object part = existing(maybeScoped);
		if (part instanceof Step step && step.getName().equals(name)) {
			return Stream.of(new FoundStep(step, around));
		}
		List<String> outer = (part instanceof Step step)
				? Stream.concat(around.stream(), Stream.of(step.getName())).toList() : around;
		return partsOf(part, name).stream().flatMap((inner) -> search(name, inner, outer));
	}

	private static Collection<?> partsOf(@Nullable Object part, String name) {
		if (part instanceof SimpleJob && SpringTaskInternals.stepsOf(part) instanceof List<?> steps) {
			return steps;
		}
		if (part instanceof FlowJob || part instanceof FlowStep) {
			return Collections.singleton(SpringTaskInternals.flowOf(part));
		}
		if (part instanceof PartitionStep) {
			return Collections.singleton(SpringTaskInternals.partitionHandlerOf(part));
		}
		if (part instanceof Flow flow) {
			return flow.getStates();
		}
		if (part instanceof FlowHolder holder) {
			return holder.getFlows();
		}
		if (part instanceof StepHolder holder) {
			return Collections.singleton(holder.getStep());
		}
		return (part instanceof StepLocator locator) ? Collections.singleton(locator.getStep(name)) : List.of();
	}

	/** Returns what is behind a proxy, or null if the job has not created that yet. */
	private static @Nullable Object existing(@Nullable Object part) {
		if (!(part instanceof Advised proxy)) {
			return part;
		}
		JobContext scope = JobSynchronizationManager.getContext();
		return existing((proxy.getTargetSource() instanceof AbstractBeanFactoryBasedTargetSource bean && scope != null)
				? scope.getAttribute(bean.getTargetBeanName()) : AopProxyUtils.getSingletonTarget(proxy));
	}

}
