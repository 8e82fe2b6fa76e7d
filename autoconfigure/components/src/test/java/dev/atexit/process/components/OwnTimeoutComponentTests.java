package dev.atexit.process.components;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import io.awspring.cloud.sqs.annotation.SqsListener;
import io.awspring.cloud.sqs.config.SqsMessageListenerContainerFactory;
import org.apache.camel.builder.RouteBuilder;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import software.amazon.awssdk.services.sqs.SqsAsyncClient;

import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.util.DigestUtils;

import static org.assertj.core.api.Assertions.assertThat;

/** Camel and the SQS listener, which wait for their work by timeouts of their own. */
class OwnTimeoutComponentTests extends ChildJvmSupport {

	@ParameterizedTest
	@CsvSource({ "1500,finished", "60000,interrupted" })
	void camelInterruptsAnExchangeAtItsTimeoutUnseen(int work, String end) throws Exception {
		use(Part.CAMEL);
		set("work=" + work, "camel.main.shutdown-timeout=4");
		ChildJvm child = run((app) -> app.source(Route.class).hook("hook").serve()).awaitSaid("began").signal("TERM");
		assertThat(child.endsWith(143, "began", end, "hook").output()).contains("a clean exit");
	}

	@ParameterizedTest
	@CsvSource({ "1500,finished", "60000,interrupted" })
	void theSqsListenerIsInterruptedAtItsTimeoutUnseen(int work, String end) throws Exception {
		try (Queue queue = new Queue()) {
			use(Part.SQS);
			setVariable("AWS_EC2_METADATA_DISABLED", "true");
			set("work=" + work, "spring.cloud.aws.endpoint=" + queue.url(), "spring.cloud.aws.region.static=eu-west-1",
					"spring.cloud.aws.credentials.access-key=dummy", "spring.cloud.aws.credentials.secret-key=dummy");
			ChildJvm child = run((app) -> app.source(Listener.class).hook("hook").serveAndThen(Thread::yield))
				.awaitReady();
			queue.hasMessage.set(true);
			child.awaitSaid("began").signal("TERM").endsWith(143, "began", end, "hook");
			assertThat(child.output()).contains("a clean exit");
			assertThat(queue.deleted.get()).isEqualTo(end.equals("finished"));
		}
	}

	static class Route extends RouteBuilder {

		private final ConfigurableApplicationContext application;

		Route(ConfigurableApplicationContext application) {
			this.application = application;
		}

		@Override
		public void configure() {
			from("timer:once?repeatCount=1&delay=2000").to("seda:orders");
			from("seda:orders").process((exchange) -> OtherComponentTests.work(this.application));
		}

	}

	record Listener(ConfigurableApplicationContext context) {

		@Bean
		static SqsMessageListenerContainerFactory<Object> defaultSqsListenerContainerFactory(SqsAsyncClient client) {
			return SqsMessageListenerContainerFactory.builder()
				.sqsAsyncClient(client)
				.configure((options) -> options.listenerShutdownTimeout(Duration.ofSeconds(4))
					// The listener's stop can miss an acknowledgement that waits for its
					// batch.
					.acknowledgementInterval(Duration.ZERO)
					.acknowledgementThreshold(0))
				.build();
		}

		@SqsListener("orders")
		void receive(String order) throws InterruptedException {
			App.say("began");
			try {
				Thread.sleep(this.context.getEnvironment().getRequiredProperty("work", Integer.class));
				App.say("finished");
			}
			catch (InterruptedException ex) {
				App.say("interrupted");
				throw ex;
			}
		}

	}

	/** A stub of SQS with one queue, which holds one message at most. */
	private static final class Queue implements AutoCloseable {

		private static final String MESSAGE = """
				{"Messages": [{"MessageId": "00000000-0000-0000-0000-000000000001", "ReceiptHandle": "1",
				"Body": "order", "MD5OfBody": "%s"}]}"""
			.formatted(DigestUtils.md5DigestAsHex("order".getBytes(StandardCharsets.UTF_8)));

		final AtomicBoolean hasMessage = new AtomicBoolean();

		final AtomicBoolean deleted = new AtomicBoolean();

		private final HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
				0);

		Queue() throws IOException {
			this.server.createContext("/", this::answer);
			this.server.start();
		}

		String url() {
			return "http://127.0.0.1:" + this.server.getAddress().getPort();
		}

		private void answer(HttpExchange exchange) throws IOException {
			exchange.getRequestBody().readAllBytes();
			String action = exchange.getRequestHeaders().getFirst("X-Amz-Target").replace("AmazonSQS.", "");
			this.deleted.compareAndSet(false, action.startsWith("DeleteMessage"));
			byte[] body = (switch (action) {
				case "GetQueueUrl" -> "{\"QueueUrl\": \"" + url() + "/orders\"}";
				case "ReceiveMessage" -> receive();
				default -> "{}";
			}).getBytes(StandardCharsets.UTF_8);
			exchange.getResponseHeaders().set("Content-Type", "application/x-amz-json-1.0");
			exchange.sendResponseHeaders(200, body.length);
			exchange.getResponseBody().write(body);
			exchange.close();
		}

		/** The pause stands for a long poll. */
		private String receive() {
			LockSupport.parkNanos(Duration.ofMillis(100).toNanos());
			return this.hasMessage.getAndSet(false) ? MESSAGE : "{}";
		}

		@Override
		public void close() {
			this.server.stop(0);
		}

	}

}
