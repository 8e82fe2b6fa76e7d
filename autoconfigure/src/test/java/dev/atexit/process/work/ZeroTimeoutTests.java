package dev.atexit.process.work;

import java.nio.file.Files;
import java.time.Duration;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Jms;
import dev.atexit.process.OrdinaryApplication;
import dev.atexit.process.Part;
import dev.atexit.process.Routes;
import jakarta.jms.MessageListener;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.context.annotation.Bean;
import org.springframework.jms.listener.DefaultMessageListenerContainer;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** A lifecycle timeout of zero, with which Spring waits for nothing. */
@Tag("slow")
class ZeroTimeoutTests extends ChildJvmSupport {

	@BeforeEach
	void waitForNothing() {
		set("spring.lifecycle.timeout-per-shutdown-phase=0s");
	}

	/** The work ends only when Spring has begun to stop the bean that has it. */
	@ParameterizedTest
	@ValueSource(strings = { "task", "request", "worker" })
	@Tag("long")
	void workThatIsAboutToEndIsNotCutOff(String kind) throws Exception {
		if (kind.equals("request")) {
			use(Part.SERVLET);
		}
		ChildJvm child = run((app) -> {
			int phase = kind.equals("request") ? Integer.MAX_VALUE - 1024 : Integer.MAX_VALUE / 2;
			app.source(Routes.class).worker("idle", (stop) -> stop.sleep(Duration.ofDays(1)));
			app.bean("last of the phase", App.Client.class,
					() -> new App.Client(phase, () -> App.thread("ender", true, () -> {
						Thread.sleep(20);
						Files.createFile(App.file("answer"));
					})));
			app.serveAndThen(() -> {
				if (kind.equals("task")) {
					OrdinaryApplication.execute(app, new Routes()::slow);
				}
			});
		}).awaitReady();
		if (kind.equals("request")) {
			child.get("/slow");
		}
		if (!kind.equals("worker")) {
			child.awaitSaid("request began");
		}
		assertThat(child.signal("TERM").status()).as(child::output).isEqualTo(143);
		assertThat(child.output()).contains("a clean exit");
		assertThat(child.said().contains("request ended")).isEqualTo(!kind.equals("worker"));
	}

	@Test
	void anIdleListenerThatIsSlowToStopIsNotCutOff() throws Exception {
		use(Part.JMS);
		ChildJvm child = run((app) -> app.source(Listening.class).serveAndThen(Thread::yield));
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).contains("a clean exit");
	}

	@Test
	void aTaskAndAStopThatDoNotEndAreCutOff() throws Exception {
		ChildJvm child = run((app) -> app.bean("consumer", Stuck.class, Stuck::new)
			.serveAndThen(() -> OrdinaryApplication.execute(app, App::block)));
		child.awaitReady().signal("TERM");
		child.endsWith(70, "stopping");
		assertThat(child.output()).contains("Cut off: the stop of the bean 'consumer'",
				"Cut off: a task of 'applicationTaskExecutor'");
	}

	static class Stuck extends App.Client {

		Stuck() {
			super(2000, Thread::yield);
		}

		@Override
		public void stop(Runnable callback) {
			say("stopping");
		}

	}

	static class Listening {

		@Bean
		DefaultMessageListenerContainer listener() {
			DefaultMessageListenerContainer container = new DefaultMessageListenerContainer();
			container.setConnectionFactory(Jms.broker());
			container.setDestinationName("orders");
			container.setReceiveTimeout(3000);
			container.setMessageListener((MessageListener) App::say);
			return container;
		}

	}

}
