package dev.atexit.autoconfigure;

import dev.atexit.AtExit;
import dev.atexit.ExitHook;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.context.annotation.Bean;

import static org.assertj.core.api.Assertions.assertThat;

class NoSilentHookTests extends ContextSupport {

	@Test
	void aBeanInAPackageOfSpringsRuns() {
		this.runner
			.withBean("clinic", org.springframework.samples.Clinic.class,
					() -> new org.springframework.samples.Clinic(RAN))
			.run((context) -> assertThat(exit(context).hooksRun()).containsExactly("clinic.close"));
	}

	@Test
	void aSingletonThatPassedNoPostProcessorRuns() {
		this.runner.withInitializer((context) -> context.getBeanFactory().registerSingleton("manual", new Buffer()))
			.withBean("early", EarlyBuffer.class)
			.run((context) -> assertThat(exit(context).hooksRun()).containsExactlyInAnyOrder("manual.flush",
					"early.flush"));
	}

	@Test
	void anObjectThatIsNoBeanGetsAWarning(CapturedOutput output) {
		this.runner.run((context) -> context.getAutowireCapableBeanFactory().createBean(Buffer.class));
		assertThat(output).containsOnlyOnce("The @AtExit methods of " + Buffer.class.getName() + " do not run");
	}

	static class Buffer {

		@AtExit
		void flush() {
			RAN.add("flush");
		}

	}

	static class EarlyBuffer extends Buffer
			implements org.springframework.beans.factory.config.BeanFactoryPostProcessor {

		@Override
		public void postProcessBeanFactory(ConfigurableListableBeanFactory beans) {
			// Being one is what makes Spring create it ahead of all post-processors.
		}

	}

	@Test
	void aHookThatItsBeanMethodLeavesNullIsNoError() {
		new ApplicationContextRunner().withConfiguration(AutoConfigurations.of(AtExitAutoConfiguration.class))
			.withUserConfiguration(Absent.class)
			.run((context) -> assertThat(context).hasNotFailed());
	}

	static class Absent {

		@Bean
		@AtExit
		@Nullable ExitHook optional() {
			return null;
		}

	}

}
