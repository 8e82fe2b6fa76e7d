package dev.atexit.sample;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import javax.tools.ToolProvider;

import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

import static org.assertj.core.api.Assertions.assertThat;

/** Every block of Java in the README and the docs compiles. */
class DocumentationTests {

	private static final Pattern BLOCK = Pattern.compile("```java\\R(.*?)```", Pattern.DOTALL);

	private static final String IMPORTS = Stream
		.of("dev.atexit", "dev.atexit.autoconfigure", "dev.atexit.test", "java.io", "java.nio.file", "java.time",
				"java.util", "java.util.concurrent", "jakarta.annotation", "org.junit.jupiter.api",
				"org.springframework.beans.factory.annotation", "org.springframework.boot",
				"org.springframework.boot.autoconfigure", "org.springframework.boot.test.context",
				"org.springframework.boot.webmvc.test.autoconfigure", "org.springframework.context.annotation",
				"org.springframework.jdbc.core", "org.springframework.stereotype",
				"org.springframework.transaction.annotation", "static org.assertj.core.api.Assertions")
		.map((name) -> "import " + name + ".*; ")
		.collect(Collectors.joining());

	static Stream<Arguments> blocks() throws IOException {
		List<Arguments> blocks = new ArrayList<>();
		try (Stream<Path> docs = Files.list(Path.of("../docs"))) {
			for (Path page : Stream.concat(Stream.of(Path.of("../README.md")), docs).toList()) {
				BLOCK.matcher(Files.readString(page))
					.results()
					.forEach((block) -> blocks.add(Arguments.argumentSet(page.toString(), block.group(1))));
			}
		}
		return blocks.stream();
	}

	@ParameterizedTest
	@MethodSource("blocks")
	void itCompiles(String code, @TempDir Path directory) throws IOException {
		Path source = Files.writeString(directory.resolve("Example.java"), IMPORTS + code);
		ByteArrayOutputStream errors = new ByteArrayOutputStream();
		int status = ToolProvider.getSystemJavaCompiler()
			.run(null, errors, errors, "-proc:none", "-cp", System.getProperty("java.class.path"), source.toString());
		assertThat(status).as(errors::toString).isZero();
	}

}
