package dev.atexit.process.batch;

import org.springframework.batch.core.job.Job;
import org.springframework.batch.core.job.builder.JobBuilder;
import org.springframework.batch.core.launch.JobOperator;
import org.springframework.batch.core.partition.support.SimplePartitioner;
import org.springframework.batch.core.repository.JobRepository;
import org.springframework.batch.core.step.Step;
import org.springframework.batch.core.step.builder.StepBuilder;
import org.springframework.batch.infrastructure.repeat.RepeatStatus;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.annotation.Bean;
import org.springframework.core.task.SimpleAsyncTaskExecutor;

/** Spring Batch jobs that hand their work on: to another job, or to a worker thread. */
class OuterJob {

	@Bean
	@ConditionalOnProperty("job-step")
	Job outer(JobRepository repository, JobOperator operator, @Qualifier("job") Job job) {
		return new JobBuilder("outer", repository)
			.start(new StepBuilder("inner", repository).job(job).operator(operator).build())
			.build();
	}

	@Bean
	@ConditionalOnProperty(name = "spring.batch.job.name", havingValue = "partitioned")
	Job partitioned(JobRepository repository) {
		Step worker = new StepBuilder("worker", repository).tasklet((contribution, context) -> {
			System.exit(3);
			return RepeatStatus.FINISHED;
		}).build();
		return new JobBuilder("partitioned", repository)
			.start(new StepBuilder("manager", repository).partitioner("worker", new SimplePartitioner())
				.step(worker)
				.gridSize(1)
				.taskExecutor(new SimpleAsyncTaskExecutor())
				.build())
			.build();
	}

}
