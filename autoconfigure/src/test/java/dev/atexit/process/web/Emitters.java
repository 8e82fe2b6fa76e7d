package dev.atexit.process.web;

import java.io.IOException;

import dev.atexit.process.App;

import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.servlet.mvc.method.annotation.SseEmitter;

/** Spring MVC's own kind of event stream. */
@RestController
class Emitters {

	@GetMapping("/emitter/{topic}")
	SseEmitter emitter(@PathVariable String topic) throws IOException {
		SseEmitter emitter = new SseEmitter(0L);
		emitter.onCompletion(Streams.COMPLETED::incrementAndGet);
		emitter.onTimeout(() -> App.say("timed out"));
		if (topic.equals("silent")) {
			App.say("open");
		}
		else {
			emitter.send("first");
		}
		return emitter;
	}

}
