package dev.atexit.process.components;

import java.time.Duration;

import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import dev.atexit.test.ExitTester;
import dev.atexit.test.LaunchedApplication;
import org.junit.jupiter.api.Test;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Import;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** The launcher runs in a child JVM, whose class path has only the one component. */
class LauncherComponentTests extends ChildJvmSupport {

	@Test
	void theGrpcServerMovesToAFreePortOnLoopback() throws Exception {
		use(Part.GRPC);
		ChildJvm child = run((app) -> {
			try (LaunchedApplication launched = ExitTester.launch(GrpcApplication.class)) {
				say(launched.terminate(Duration.ofSeconds(30)).clean());
				System.out.println(launched.output());
			}
		});
		assertThat(child.endsWith(0, "true").output())
			.containsPattern("listening on address: \\[/127\\.0\\.0\\.1:(?!9090])[1-9]\\d*]");
	}

	@EnableAutoConfiguration
	@Import(OtherComponentTests.GrpcService.class)
	public static class GrpcApplication {

		public static void main(String[] arguments) {
			SpringApplication.run(GrpcApplication.class, arguments);
		}

	}

}
