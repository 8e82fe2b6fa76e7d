package dev.atexit.process.workers;

import java.time.Duration;

import dev.atexit.ExitHold;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.OrdinaryApplication;
import dev.atexit.process.Part;
import dev.atexit.process.SimpleExecutor;
import jakarta.jms.Connection;
import jakarta.jms.MessageListener;
import org.apache.activemq.ActiveMQConnectionFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

import org.springframework.jms.core.JmsTemplate;
import org.springframework.jms.listener.DefaultMessageListenerContainer;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** Workers that an exit could mistake for finished, or wait for in vain. */
@Tag("slow")
class AwkwardWorkerTests extends ChildJvmSupport {

	@Test
	void oneThatTakesHoldsIsToldAtOnce() throws Exception {
		ChildJvm child = run((app) -> app.worker("holder", (stop) -> {
			ExitHold hold = app.gate().hold("the first item");
			say("began");
			while (stop.sleep(Duration.ofMillis(1))) {
				ExitHold next = app.gate().hold("an item");
				hold.close();
				hold = next;
			}
			hold.close();
		}).start());
		child.awaitSaid("began").signal("TERM");
		child.endsWith(143, "began");
		assertThat(child.output()).contains("a clean exit").doesNotContain("The exit is waiting");
	}

	@Test
	@Tag("long")
	void oneThatWaitsForItsListenerContainerToStopIsAwaited() throws Exception {
		use(Part.JMS);
		ChildJvm child = run((app) -> Listening.addTo(app.hook("hook")).serve());
		child.awaitSaid("received").signal("TERM");
		child.endsWith(143, "received", "flushed", "hook");
	}

	@Test
	@Tag("long")
	void theJvmHooksWaitForOneThatIsToldAtTheLimit() throws Exception {
		set("executor=simple");
		ChildJvm child = run((app) -> {
			OrdinaryApplication.jvmHook(() -> say("JVM hook"));
			app.source(SimpleExecutor.class).worker("writer", (stop) -> {
				stop.sleep(Duration.ofHours(1));
				Thread.sleep(300);
				say("written");
			}).serveAndThen(() -> OrdinaryApplication.execute(app, App::block));
		});
		child.awaitReady().signal("TERM");
		child.endsWith(70, "written", "JVM hook");
	}

	@Test
	void oneThatAStopHasLeftBehindIsAwaitedByTheExit() throws Exception {
		ChildJvm child = run((app) -> app.hook("hook").worker("stopper", (stop) -> {
			App.awaitFile("stop");
			app.context().stop();
			say("stopped");
			app.gate().sleep(Duration.ofHours(1));
			Thread.sleep(500);
			say("done");
		}).serve());
		child.awaitReady().createFile("stop").awaitSaid("stopped").signal("TERM");
		child.endsWith(143, "stopped", "done", "hook");
	}

	@Test
	void withoutTheStarterOneThatCallsSystemExitIsNotAwaited() throws Exception {
		set("atexit.enabled=false", "spring.lifecycle.timeout-per-shutdown-phase=1h");
		ChildJvm child = run((app) -> app.onDestroy(() -> say("destroyed")).worker("once", (stop) -> {
			App.awaitFile("exit");
			System.exit(3);
		}).serve());
		child.awaitReady().createFile("exit");
		child.endsWith(3, "destroyed");
	}

	/** A worker with a listener container of its own. */
	private static final class Listening {

		static App addTo(App app) {
			return app.worker("listener", (stop) -> {
				ActiveMQConnectionFactory broker = new ActiveMQConnectionFactory(
						"vm://worker?broker.persistent=false&broker.useJmx=false&broker.useShutdownHook=false");
				DefaultMessageListenerContainer container = new DefaultMessageListenerContainer();
				container.setConnectionFactory(broker);
				container.setDestinationName("mails");
				container.setMessageListener((MessageListener) (message) -> ((App.Action) () -> {
					say("received");
					stop.sleep(Duration.ofHours(1));
					Thread.sleep(500);
				}).runUnchecked());
				container.afterPropertiesSet();
				container.start();
				Connection keepsTheBroker = broker.createConnection();
				keepsTheBroker.start();
				new JmsTemplate(broker).convertAndSend("mails", "a mail");
				stop.sleep(Duration.ofHours(1));
				container.shutdown();
				say("flushed");
				keepsTheBroker.close();
			});
		}

	}

}
