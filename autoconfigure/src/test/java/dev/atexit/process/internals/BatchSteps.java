package dev.atexit.process.internals;

import java.util.List;

import dev.atexit.internal.source.tasks.SpringTaskInternals;

import org.springframework.batch.core.job.SimpleJob;
import org.springframework.batch.core.job.flow.FlowJob;
import org.springframework.batch.core.job.flow.FlowStep;
import org.springframework.batch.core.job.flow.support.SimpleFlow;
import org.springframework.batch.core.partition.support.TaskExecutorPartitionHandler;
import org.springframework.beans.BeanWrapperImpl;
import org.springframework.objenesis.SpringObjenesis;
import org.springframework.util.ClassUtils;

/** The checks of {@link SpringInternalsTests} that only a child with Batch can load. */
final class BatchSteps {

	private BatchSteps() {
	}

	/**
	 * Batch 5 and Batch 6 differ in these classes' constructors, and in one's package.
	 */
	static void check() throws Exception {
		String batch6 = "org.springframework.batch.core.partition.PartitionStep";
		Object partitions = new SpringObjenesis().newInstance(Class.forName(ClassUtils.isPresent(batch6, null) ? batch6
				: batch6.replace("PartitionStep", "support.PartitionStep")));
		Object handler = new TaskExecutorPartitionHandler();
		new BeanWrapperImpl(partitions).setPropertyValue("partitionHandler", handler);
		InternalsSupport.check("partitionHandlerOf", SpringTaskInternals.partitionHandlerOf(partitions) == handler);
		SimpleFlow flow = new SimpleFlow("flow");
		FlowStep step = new FlowStep(flow);
		step.setFlow(flow);
		FlowJob job = new FlowJob();
		job.setFlow(flow);
		InternalsSupport.check("flowOf",
				SpringTaskInternals.flowOf(step) == flow && SpringTaskInternals.flowOf(job) == flow);
		InternalsSupport.check("stepsOf", List.of().equals(SpringTaskInternals.stepsOf(new SimpleJob())));
	}

}
