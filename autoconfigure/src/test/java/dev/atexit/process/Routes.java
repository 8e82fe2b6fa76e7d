package dev.atexit.process;

import java.util.concurrent.TimeUnit;

import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/** The requests of the web applications under test. */
@RestController
public class Routes {

	@GetMapping("/ping")
	public String ping() {
		return "pong";
	}

	@GetMapping("/slow")
	public String slow() throws InterruptedException {
		App.say("request began");
		App.awaitFile("answer");
		App.say("request ended");
		return "answered";
	}

	@GetMapping("/work")
	public void work(@RequestParam int seconds) throws InterruptedException {
		App.say("began");
		TimeUnit.SECONDS.sleep(seconds);
		App.say("finished");
	}

	@GetMapping("/never")
	public void never() {
		App.say("request began");
		App.block();
	}

	@GetMapping("/system-exit")
	public void systemExit() {
		System.exit(4);
	}

}
