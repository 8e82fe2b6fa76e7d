package dev.atexit.process.triggers;

import java.io.IOException;
import java.io.InputStream;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.Executors;

import javax.management.ObjectName;

import dev.atexit.process.App;
import dev.atexit.process.AsyncMailer;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Schedules;
import dev.atexit.process.Script;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.availability.AvailabilityChangeEvent;
import org.springframework.boot.availability.ReadinessState;
import org.springframework.boot.builder.SpringApplicationBuilder;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** The triggers of {@code atexit.exit-on}. */
@Tag("slow")
class ExitOnTests extends ChildJvmSupport {

	private static final Script COMMAND = (
			app) -> app.source(Schedules.class).source(AsyncMailer.class).hook("hook").generator(5).runner(() -> {
				app.context().getBean(AsyncMailer.class).send(() -> {
					App.awaitFile("go on");
					say("task");
				});
			}).start();

	@Test
	void whenTheRunnersAreDoneItsTasksFinishAndGeneratorsCount() throws Exception {
		set("atexit.exit-on=runners-done");
		ChildJvm child = run(COMMAND);
		child.awaitOutput("atexit.exit-on=runners-done").createFile("go on");
		child.endsWith(5, "task", "hook");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void aThreadThatARunnerHasStartedIsAwaited(boolean anotherTriggerIsFirst) throws Exception {
		set("atexit.exit-on=runners-done");
		ChildJvm child = run((app) -> app.hook("hook").runner(() -> App.thread("worker", true, () -> {
			app.outlastTheDrain();
			say("thread");
		})).configure(new SpringApplicationBuilder()).listeners((event) -> {
			if (anotherTriggerIsFirst && event instanceof AvailabilityChangeEvent<?> change
					&& change.getState() == ReadinessState.ACCEPTING_TRAFFIC) {
				app.exit().requestExit(0, "first");
			}
		}).run(app.arguments()));
		child.endsWith(0, "thread", "hook");
	}

	@ParameterizedTest
	@ValueSource(strings = { "close", "SpringApplication.exit", "JMX" })
	@Tag("long")
	void aClosedContextEndsAProcessWithALeakedThread(String way) throws Exception {
		set("atexit.exit-on=context-closed", "spring.application.admin.enabled=true");
		ChildJvm child = run((app) -> {
			app.hook("hook").generator(5).start();
			Executors.newSingleThreadExecutor().execute(Thread::yield);
			App.thread("events", false, () -> {
				switch (way) {
					case "close" -> app.context().close();
					case "JMX" -> ManagementFactory.getPlatformMBeanServer()
						.invoke(new ObjectName("org.springframework.boot:type=Admin,name=SpringApplication"),
								"shutdown", null, null);
					default -> SpringApplication.exit(app.context());
				}
				say("returned");
			});
		});
		child.endsWith(5, "hook", "returned");
		assertThat(child.output()).contains("CONTEXT_CLOSED", "atexit.exit-on=context-closed");
	}

	@Test
	void unsetAClosedContextNamesTheThreadAndTheSetting() throws Exception {
		run((app) -> {
			App.thread("leaked", false, App::block);
			app.start().close();
		}).awaitOutput("'leaked'. If it is meant to end with its context, set atexit.exit-on=context-closed");
	}

	@Test
	void aChildsCloseEndsOnlyTheChild() throws Exception {
		set("atexit.exit-on=context-closed");
		ChildJvm second = run((app) -> app.hook("parent")
			.serveAndThen(() -> app.another()
				.hook("child")
				.configure(new SpringApplicationBuilder())
				.parent(app.context())
				.run(app.arguments())
				.close()));
		second.awaitReady().signal("TERM");
		second.endsWith(143, "child", "parent");
	}

	@Test
	void whereTheProcessIsNotItsOwnNoneOfThemFires() throws Exception {
		set("atexit.exit-on=runners-done,context-closed,stdin-closed", "atexit.owns-process=false");
		ChildJvm child = run((app) -> {
			InputStream before = System.in;
			app.hook("hook").start();
			Thread.sleep(1200); // Time for a trigger to fire.
			say(System.in == before);
			app.context().close();
			System.exit(9);
		});
		child.endsWith(9, "true", "hook");
	}

	@Test
	void aServerThatReadsItsInputGetsEveryByteAndStillWritesItsReply() throws Exception {
		set("atexit.exit-on=stdin-closed");
		byte[] request = new byte[3 << 20];
		new Random(1).nextBytes(request);
		ChildJvm child = run(
				(app) -> app.source(Schedules.class).hook("hook").runner(() -> App.thread("reader", true, () -> {
					int first = System.in.read();
					Thread.sleep(1500); // It is slow to come back for the rest.
					int hash = first + Arrays.hashCode(System.in.readAllBytes());
					App.thread("tool", true, () -> {
						app.outlastTheDrain();
						say(hash);
					});
				})).start());
		child.input.write(request);
		child.input.close();
		child.endsWith(0, String
			.valueOf(Byte.toUnsignedInt(request[0]) + Arrays.hashCode(Arrays.copyOfRange(request, 1, request.length))),
				"hook");
		assertThat(child.output()).contains("standard input was closed", "a clean exit");
	}

	@Test
	void theInputCanStillBeMarkedAndReset() throws Exception {
		set("atexit.exit-on=stdin-closed");
		ChildJvm child = run((app) -> app.runner(() -> {
			say(System.in.markSupported());
			System.in.mark(0);
			say(new String(System.in.readNBytes(3), StandardCharsets.US_ASCII));
			System.in.reset();
			say(System.in.readNBytes(8000).length);
			System.in.reset();
			say(new String(System.in.readAllBytes(), StandardCharsets.US_ASCII).equals("abcd".repeat(5000)));
			try {
				System.in.reset();
			}
			catch (IOException ex) {
				say("the mark has expired");
			}
		}).start());
		child.input.write("abcd".repeat(5000).getBytes(StandardCharsets.US_ASCII));
		child.input.close();
		child.endsWith(0, "true", "abc", "8000", "true", "the mark has expired");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void oneThatNeverReadsEndsWhenItsInputDoes(boolean fromTheStart) throws Exception {
		set("atexit.exit-on=stdin-closed");
		ChildJvm child = run((app) -> app.source(Schedules.class).hook("hook").serveAndThen(Thread::yield));
		if (!fromTheStart) {
			child.input.write("unread".getBytes(StandardCharsets.US_ASCII));
			child.input.flush();
			assertThat(child.awaitReady().output()).doesNotContain("Exit begins");
		}
		child.input.close();
		child.endsWith(0, "hook");
	}

}
