package dev.atexit.process.web;

import java.io.InputStream;
import java.net.http.HttpClient;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;

import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** An open event stream on default settings. */
@Tag("slow")
@Tag("long")
class IdleStreamTests extends ChildJvmSupport {

	/** Netty's quiet period adds 2 s. */
	@ParameterizedTest
	@CsvSource({ "SERVLET,true,19", "SERVLET,false,25", "REACTIVE,true,(19|2[01])", "REACTIVE,false,2[567]" })
	void itEndsAsACompleteReplyBeforeSpringsWaitIsCut(Part server, boolean hook, String seconds) throws Exception {
		use(server, Part.ACTUATOR, Part.REACTOR);
		ChildJvm child = run((app) -> (hook ? app.hook("hook") : app).source(Streams.class)
			.onDestroy(() -> say("destroyed"))
			.serve());
		HttpResponse<InputStream> stream = HttpClient.newBuilder()
			.version(HttpClient.Version.HTTP_1_1)
			.build()
			.send(child.request("/flux/news").build(), HttpResponse.BodyHandlers.ofInputStream());
		child.signal("TERM").endsWith(143, hook ? new String[] { "hook", "destroyed" } : new String[] { "destroyed" });
		assertThat(stream.body()).asString(StandardCharsets.UTF_8).contains("first");
		assertThat(child.output()).contains("a clean exit", "1 open stream was ended", "Set atexit.streams.end-after")
			.containsPattern("took " + seconds + "\\.\\d s and ends");
	}

}
