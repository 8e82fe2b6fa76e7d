package dev.atexit.process;

import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.annotation.Bean;
import org.springframework.core.task.SimpleAsyncTaskExecutor;

/** Has an executor that starts a thread for each task. */
@ConditionalOnProperty(name = "executor", havingValue = "simple")
public class SimpleExecutor {

	@Bean
	public SimpleAsyncTaskExecutor applicationTaskExecutor() {
		return new SimpleAsyncTaskExecutor();
	}

}
