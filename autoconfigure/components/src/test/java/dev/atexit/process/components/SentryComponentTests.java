package dev.atexit.process.components;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.zip.GZIPInputStream;

import com.sun.net.httpserver.HttpServer;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import io.sentry.Sentry;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.context.annotation.DependsOn;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** Sentry's starter, which reports to a stub on loopback. */
class SentryComponentTests extends ChildJvmSupport {

	@ParameterizedTest
	@CsvSource({ "false,before-destroy,false", "false,last,false", "true,before-destroy,true" })
	void anEventOfADestroyMethodArrivesIfItsBeanDependsOnSentry(boolean depends, String order, boolean arrives)
			throws Exception {
		StringBuffer events = new StringBuffer();
		HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
		server.createContext("/", (exchange) -> {
			events.append(
					new String(new GZIPInputStream(exchange.getRequestBody()).readAllBytes(), StandardCharsets.UTF_8));
			exchange.sendResponseHeaders(200, -1);
			exchange.close();
		});
		server.start();
		try {
			use(Part.SENTRY);
			set("sentry.dsn=http://key@127.0.0.1:" + server.getAddress().getPort() + "/1", "atexit.jvm-hooks=" + order);
			ChildJvm child = run((app) -> app.source(depends ? DependentBooks.class : Books.class)
				.hook("hook", (exit) -> Sentry.captureMessage("from a hook"))
				.serve());
			child.awaitReady().signal("TERM");
			child.endsWith(143, "destroyed");
			assertThat(events).contains("from a hook");
			assertThat(events.toString().contains("from a destroy method")).isEqualTo(arrives);
		}
		finally {
			server.stop(0);
		}
	}

	static class Books implements DisposableBean {

		@Override
		public void destroy() {
			Sentry.captureMessage("from a destroy method");
			say("destroyed");
		}

	}

	@DependsOn("sentryHub")
	static class DependentBooks extends Books {

	}

}
