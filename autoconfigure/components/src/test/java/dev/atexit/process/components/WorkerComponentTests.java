package dev.atexit.process.components;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

import dev.atexit.ExitPhase;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import dev.atexit.process.Script;
import io.debezium.embedded.Connect;
import io.debezium.engine.DebeziumEngine;
import io.debezium.engine.RecordChangeEvent;
import io.debezium.engine.format.ChangeEventFormat;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.connect.source.SourceRecord;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.redisson.Redisson;
import org.redisson.client.codec.StringCodec;
import org.redisson.config.Config;

import org.springframework.kafka.core.ConsumerFactory;
import org.springframework.kafka.core.KafkaTemplate;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/**
 * Libraries' own loops as workers, in applications that use virtual threads where they
 * can.
 */
class WorkerComponentTests extends ChildJvmSupport {

	private static final int ITEMS = 400;

	@BeforeEach
	void useVirtualThreads() {
		set("spring.threads.virtual.enabled=true");
	}

	@Test
	void aKafkaConsumerWithAShortPollCommitsEachRecordOnce() throws Exception {
		use(Part.KAFKA);
		try (Server broker = Server.kafka(this.directory)) {
			set("spring.kafka.bootstrap-servers=127.0.0.1:" + broker.port(),
					"spring.kafka.consumer.auto-offset-reset=earliest",
					"spring.kafka.consumer.enable-auto-commit=false", "spring.kafka.consumer.max-poll-records=10");
			checkTwoRuns(KafkaLoop.run(ITEMS), KafkaLoop.run(0));
		}
	}

	@Test
	void aRedissonQueueKeepsWhatTheWorkerHasNotTaken() throws Exception {
		use(Part.REDISSON);
		try (Server redis = Server.redis(this.directory)) {
			checkTwoRuns(RedissonLoop.run(redis.port(), ITEMS), RedissonLoop.run(redis.port(), 0));
		}
	}

	@Test
	void debeziumsEngineStoresItsOffsetAsItIsClosed() throws Exception {
		use(Part.DEBEZIUM);

		checkTwoRuns(DebeziumLoop.run(this.directory.toString()), DebeziumLoop.run(this.directory.toString()));
	}

	/**
	 * The first run is ended in the middle of the items, and the second when it is idle.
	 */
	private void checkTwoRuns(Script first, Script second) throws Exception {
		List<String> done = new ArrayList<>(end(run(first).awaitReady().awaitSaid("20")));
		assertThat(done).hasSizeLessThan(ITEMS);
		done.addAll(end(run(second).awaitReady().awaitSaid(String.valueOf(ITEMS - 1))));
		assertThat(done).containsExactlyElementsOf(IntStream.range(0, ITEMS).mapToObj(String::valueOf).toList());
	}

	private static List<String> end(ChildJvm child) throws Exception {
		assertThat(child.signal("TERM").status()).as(child::output).isEqualTo(143);
		assertThat(child.output()).contains("a clean exit");
		System.out.println("a library's loop as a worker:" + child.exitTime());
		return child.said();
	}

	private static void handle(Object item) throws InterruptedException {
		Thread.sleep(25);
		say(item);
	}

	/** Each of these has a class of its own, since only one child has its jars. */
	private static final class KafkaLoop {

		@SuppressWarnings("unchecked")
		static Script run(int items) {
			return (app) -> app.worker("consumer", ExitPhase.BEFORE_DRAIN, (stop) -> {
				KafkaTemplate<String, String> kafka = app.context().getBean(KafkaTemplate.class);
				IntStream.range(0, items).forEach((i) -> kafka.send("orders", String.valueOf(i)));
				kafka.flush();
				ConsumerFactory<String, String> consumers = app.context().getBean(ConsumerFactory.class);
				try (Consumer<String, String> consumer = consumers.createConsumer("shop", null)) {
					consumer.subscribe(List.of("orders"));
					while (!stop.isRaised()) {
						for (ConsumerRecord<String, String> record : consumer.poll(Duration.ofMillis(200))) {
							handle(record.value());
						}
						consumer.commitSync();
					}
				}
			}).serve();
		}

	}

	private static final class RedissonLoop {

		static Script run(int port, int items) {
			return (app) -> {
				Config config = new Config().setCodec(StringCodec.INSTANCE);
				config.useSingleServer().setAddress("redis://127.0.0.1:" + port);
				BlockingQueue<String> queue = Redisson.create(config).getBlockingQueue("orders");
				IntStream.range(0, items).forEach((i) -> queue.add(String.valueOf(i)));
				app.worker("consumer", ExitPhase.BEFORE_DRAIN, (stop) -> {
					while (!stop.isRaised()) {
						String item = queue.poll(1, TimeUnit.SECONDS);
						if (item != null) {
							handle(item);
						}
					}
				}).serve();
			};
		}

	}

	private static final class DebeziumLoop {

		static Script run(String directory) {
			return (app) -> app.worker("engine", ExitPhase.BEFORE_DRAIN, (stop) -> {
				Properties settings = new Properties();
				settings.putAll(Map.of("name", "changes", "connector.class", CountingConnector.class.getName(), "items",
						String.valueOf(ITEMS), "offset.storage.file.filename", directory + "/offsets",
						"offset.flush.interval.ms", "0"));
				DebeziumEngine<RecordChangeEvent<SourceRecord>> engine = DebeziumEngine
					.create(ChangeEventFormat.of(Connect.class))
					.using(settings)
					.notifying((changes, committer) -> {
						for (RecordChangeEvent<SourceRecord> change : changes) {
							handle(change.record().value());
							committer.markProcessed(change);
						}
						committer.markBatchFinished();
					})
					.build();
				stop.onRaise(engine);
				engine.run();
			}).serve();
		}

	}

}
