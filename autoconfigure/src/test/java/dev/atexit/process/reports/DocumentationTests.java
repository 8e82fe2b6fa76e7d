package dev.atexit.process.reports;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import javax.tools.ToolProvider;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.ClassArchive;
import dev.atexit.process.Part;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * In the README and the docs, every block of Java compiles, every log comes from a run,
 * and every link leads somewhere.
 * <p>
 * A {@code log} block follows a comment that says how to run the last block of Java
 * before it: when to send SIGTERM, the {@link Part}s, and the properties. Its lines must
 * appear in that order in the real log, apart from numbers and bars.
 */
class DocumentationTests extends ChildJvmSupport {

	private static final Pattern CODE = Pattern.compile("```java\\R(.*?)```", Pattern.DOTALL);

	private static final Pattern LOG = Pattern.compile("(?:<!-- run: ([^\\n]*) -->\\s*)?```log\\R(.*?)```",
			Pattern.DOTALL);

	private static final Pattern LINK = Pattern.compile("]\\(([^):#]*)(?:#([^)]*))?\\)");

	private static final String IMPORTS = Stream
		.of("dev.atexit", "dev.atexit.autoconfigure", "dev.atexit.test", "java.io", "java.nio.file", "java.time",
				"java.util", "java.util.concurrent", "jakarta.annotation", "org.junit.jupiter.api",
				"org.springframework.batch.core.job", "org.springframework.batch.core.job.builder",
				"org.springframework.batch.core.repository", "org.springframework.batch.core.step.builder",
				"org.springframework.batch.infrastructure.repeat", "org.springframework.beans.factory.annotation",
				"org.springframework.boot", "org.springframework.boot.autoconfigure",
				"org.springframework.boot.test.context", "org.springframework.context.annotation",
				"org.springframework.jdbc.core", "org.springframework.scheduling.annotation",
				"org.springframework.stereotype", "org.springframework.transaction.annotation",
				"org.springframework.web.bind.annotation", "static org.assertj.core.api.Assertions")
		.map((name) -> "import " + name + ".*; ")
		.collect(Collectors.joining("", "package com.example; ", ""));

	private static final String MAIN = """
			@SpringBootApplication
			public class Example {
				public static void main(String[] args) { SpringApplication.run(Example.class, args); }
			}""";

	private static List<Path> pages() throws IOException {
		try (Stream<Path> docs = Files.list(Path.of("../docs"))) {
			return Stream.concat(Stream.of(Path.of("../README.md")), docs.sorted()).toList();
		}
	}

	static Stream<Arguments> code() throws IOException {
		return blocks(CODE, (page, block) -> new Object[] { block.group(1) });
	}

	static Stream<Arguments> logs() throws IOException {
		return blocks(LOG,
				(page, block) -> new Object[] { CODE.matcher(page.substring(0, block.start()))
					.results()
					.reduce((first, last) -> last)
					.orElseThrow()
					.group(1), block.group(1), block.group(2) });
	}

	private static Stream<Arguments> blocks(Pattern pattern, BiFunction<String, MatchResult, Object[]> arguments)
			throws IOException {
		List<Arguments> blocks = new ArrayList<>();
		for (Path page : pages()) {
			String text = Files.readString(page);
			pattern.matcher(text)
				.results()
				.forEach((block) -> blocks.add(Arguments.argumentSet(page.toString(), arguments.apply(text, block))));
		}
		return blocks.stream();
	}

	@ParameterizedTest
	@MethodSource("code")
	void itCompiles(String code) throws IOException {
		Path source = Files.writeString(this.directory.resolve("Example.java"), IMPORTS + code);
		ByteArrayOutputStream errors = new ByteArrayOutputStream();
		int status = ToolProvider.getSystemJavaCompiler()
			.run(null, errors, errors, "-proc:none", "-parameters", "-d", this.directory.resolve("compiled").toString(),
					"-cp", System.getProperty("java.class.path"), source.toString());
		assertThat(status).as(errors::toString).isZero();
	}

	@ParameterizedTest
	@Tag("slow")
	@MethodSource("logs")
	void itComesFromARun(String code, @Nullable String how, String log) throws Exception {
		assertThat(how).as("the comment that says how to get this log").isNotNull();
		itCompiles(code + MAIN);
		String[] words = how.split(" \\| ", 3);
		ChildJvm child = run(command(words[1], words[2]), App::start);
		if (!words[0].equals("no signal")) {
			child.awaitOutput(words[0]).signal("TERM");
		}
		child.status();
		System.out.println("The log for " + how + "\n" + child.output());
		assertThat(linesOf(child.output())).as(child::output).containsSubsequence(linesOf(log));
	}

	private List<String> command(String parts, String properties) throws IOException {
		Set<Part> wanted = Stream.of(parts.split(" "))
			.filter((part) -> !part.equals("none"))
			.map(Part::valueOf)
			.collect(Collectors.toSet());
		List<Path> classPath = new ArrayList<>(Part.classPath(wanted));
		classPath.add(this.directory.resolve("compiled"));
		List<String> command = new ArrayList<>(
				List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-XX:TieredStopAtLevel=1"));
		command.addAll(ClassArchive.jvmOptions(classPath, UnaryOperator.identity()));
		command.addAll(List.of("com.example.Example", "--spring.main.banner-mode=off", "--server.address=127.0.0.1",
				"--server.port=0", "--logging.pattern.console=%m%n"));
		Stream.of(properties.split(" \\| "))
			.filter((property) -> !property.equals("none"))
			.forEach((property) -> command.add("--" + property));
		return command;
	}

	private static List<String> linesOf(String log) {
		return log.lines()
			.map((line) -> line.replaceAll("\\|[ #]+\\|$", "")
				.replaceAll("[0-9.]+ m?s\\b", "a time")
				.replaceAll("(?<=java:|-)[0-9]+", "a number")
				.replaceAll(" +", " ")
				.strip())
			.toList();
	}

	@ParameterizedTest
	@MethodSource("pages")
	void itsLinksLeadSomewhere(Path page) throws IOException {
		for (MatchResult link : LINK.matcher(Files.readString(page)).results().toList()) {
			Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
			assertThat(target).exists();
			if (link.group(2) != null) {
				assertThat(Files.readAllLines(target)).as(link.group())
					.filteredOn((line) -> line.startsWith("#"))
					.map((heading) -> heading.toLowerCase(Locale.ROOT)
						.replaceAll("^#+ |[^a-z0-9 -]", "")
						.replace(' ', '-'))
					.contains(link.group(2));
			}
		}
	}

}
