package dev.atexit.process.components;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;

import dev.atexit.ApplicationExit;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import jakarta.annotation.PreDestroy;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.common.errors.WakeupException;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.KStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.context.annotation.Bean;
import org.springframework.kafka.annotation.EnableKafkaStreams;
import org.springframework.kafka.annotation.KafkaListener;
import org.springframework.kafka.config.KafkaListenerEndpointRegistry;
import org.springframework.kafka.config.StreamsBuilderFactoryBeanConfigurer;
import org.springframework.kafka.config.TopicBuilder;
import org.springframework.kafka.core.ConsumerFactory;
import org.springframework.kafka.core.KafkaTemplate;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.EnableAsync;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/**
 * Kafka Streams, a poll loop, and a listener with a backlog of records of half a second
 * each.
 */
class KafkaComponentTests extends ChildJvmSupport {

	private static Server broker;

	@BeforeAll
	static void start(@TempDir Path directory) throws Exception {
		broker = Server.kafka(directory);
	}

	@AfterAll
	static void stop() {
		broker.close();
	}

	@ParameterizedTest
	@CsvSource({ "16,false,143", "60,false,70", "60,true,143" })
	void theLastPollIsWorkedOffUntilAHookNeedsItsTurnOrElseStopsAtOnce(int records, boolean immediateStop, int status)
			throws Exception {
		use(Part.KAFKA);
		String topic = "orders-" + records + immediateStop;
		set("spring.kafka.bootstrap-servers=127.0.0.1:" + broker.port(), "topic=" + topic,
				"spring.kafka.consumer.auto-offset-reset=earliest",
				"spring.kafka.listener.immediate-stop=" + immediateStop);
		ChildJvm child = run((app) -> app.source(Listener.class).hook("hook").runner(() -> {
			Listener.send(app, topic, records);
			app.context().getBean(KafkaListenerEndpointRegistry.class).start();
		}).serve()).awaitReady().awaitSaid("record").signal("TERM");
		assertThat(child.status()).as(child::output).isEqualTo(status);
		int beforeTheHook = child.said().indexOf("hook");
		if (status == 70) {
			assertThat(beforeTheHook).isBetween(20, records - 1);
			assertThat(child.output()).containsPattern("Cut off: the stop of the bean .*Kafka.*raise atexit.deadline");
		}
		else {
			assertThat(beforeTheHook).isBetween(immediateStop ? 1 : records, immediateStop ? 10 : records);
			assertThat(child.output()).contains("a clean exit").doesNotContain("BEFORE_DRAIN exit hook");
		}
	}

	@ParameterizedTest
	@CsvSource({ "false,0", "true,1" })
	void aStreamsThreadThatDiesIsAFailureOnlyWithAHandler(boolean handler, int status) throws Exception {
		use(Part.KAFKA);
		set("spring.kafka.bootstrap-servers=127.0.0.1:" + broker.port(), "topic=stream-" + handler,
				"spring.kafka.streams.application-id=stream-" + handler, "spring.kafka.streams.state-dir=state");
		ChildJvm child = run((app) -> {
			(handler ? app.source(FailureHandler.class) : app).source(BrokenStream.class).hook("hook").start();
			Listener.send(app, "stream-" + handler, 1);
		});
		assertThat(child.endsWith(status, "hook").output()).contains("it broke");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void aPollLoopUsesUpTheLimitUnlessItHasAnEntry(boolean entry) throws Exception {
		virtualThreads(true);
		use(Part.KAFKA);
		String loop = Poller.class.getName() + ".poll";
		set("spring.kafka.bootstrap-servers=127.0.0.1:" + broker.port(), "topic=poll-" + entry,
				"spring.kafka.consumer.auto-offset-reset=earliest", entry ? "atexit.loops=" + loop : "other=");
		ChildJvm child = run((app) -> app.source(Poller.class)
			.runner(() -> app.context().getBean(Poller.class).poll())
			.serveAndThen(() -> Listener.send(app, "poll-" + entry, 1))).awaitSaid("record").awaitReady();
		String output = child.signal("TERM").endsWith(entry ? 143 : 70, "record", "consumer closed").output();
		System.out.println("poll loop: " + entry + child.exitTime());
		assertThat(output.contains("a clean exit")).as(output).isEqualTo(entry);
		if (!entry) {
			assertThat(output).containsPattern("atexit.loops=\\S*Poller.poll");
		}
	}

	/** The loop that Kafka's own documentation describes, as a task. */
	@EnableAsync
	static class Poller {

		private final Consumer<?, ?> consumer;

		private final CountDownLatch closed = new CountDownLatch(1);

		Poller(ConsumerFactory<?, ?> consumers, @Value("${topic}") String topic) {
			this.consumer = consumers.createConsumer(topic, null);
			this.consumer.subscribe(List.of(topic));
		}

		@Async
		void poll() {
			try (Consumer<?, ?> records = this.consumer) {
				while (true) {
					records.poll(Duration.ofMinutes(1)).forEach((record) -> say("record"));
				}
			}
			catch (WakeupException ex) {
				say("consumer closed");
				this.closed.countDown();
			}
		}

		@PreDestroy
		void stop() throws InterruptedException {
			this.consumer.wakeup();
			this.closed.await();
		}

	}

	@EnableKafkaStreams
	static class BrokenStream {

		@Bean
		NewTopic topic(@Value("${topic}") String topic) {
			return TopicBuilder.name(topic).build();
		}

		@Bean
		KStream<byte[], byte[]> orders(StreamsBuilder builder, NewTopic topic) {
			return builder.stream(topic.name(), Consumed.with(Serdes.ByteArray(), Serdes.ByteArray()))
				.peek((key, order) -> App.fail());
		}

	}

	static class FailureHandler {

		@Bean
		StreamsBuilderFactoryBeanConfigurer exitOnFailure(ApplicationExit exit) {
			return (factory) -> factory.setStreamsUncaughtExceptionHandler((failure) -> {
				exit.requestExit(1, "a Kafka Streams thread died: " + failure.getMessage());
				return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
			});
		}

	}

	static class Listener {

		@SuppressWarnings("unchecked")
		static void send(App app, String topic, int records) {
			KafkaTemplate<String, String> kafka = app.context().getBean(KafkaTemplate.class);
			IntStream.range(0, records).forEach((i) -> kafka.send(topic, "order"));
			kafka.flush();
		}

		@KafkaListener(topics = "${topic}", groupId = "${topic}", autoStartup = "false")
		void receive(String order) throws InterruptedException {
			Thread.sleep(500);
			say("record");
		}

	}

}
