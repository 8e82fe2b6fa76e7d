package com.example;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import static org.assertj.core.api.Assertions.assertThat;

class Log4j2Tests {

	@Test
	void itStartsAndItsExitIsLogged(@TempDir Path directory) throws Exception {
		Path output = directory.resolve("output");
		Process process = new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "java").toString(),
				"-XX:TieredStopAtLevel=1", "-cp", System.getProperty("java.class.path"),
				Log4j2Application.class.getName())
			.redirectErrorStream(true)
			.redirectOutput(output.toFile())
			.start();
		try {
			assertThat(process.waitFor(2, TimeUnit.MINUTES)).isTrue();
			assertThat(output).content().contains("It logs with Log4J2LoggingSystem", "Exit (REQUESTED");
			assertThat(process.exitValue()).as(Files.readString(output)).isEqualTo(3);
		}
		finally {
			process.destroyForcibly();
		}
	}

}
