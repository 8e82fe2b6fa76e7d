package dev.atexit.autoconfigure;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

import com.jayway.jsonpath.JsonPath;
import dev.atexit.ExitHook;
import dev.atexit.HookOptions;
import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.hooks.HookSettings;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.mock.env.MockEnvironment;

import static org.assertj.core.api.Assertions.assertThat;

class PropertiesTests extends ContextSupport {

	private static ExitSettings read(String... properties) {
		StandardEnvironment environment = new StandardEnvironment();
		// The build itself may run in a container.
		TestPropertyValues.of(properties).and("spring.main.cloud-platform=none").applyTo(environment);
		return PropertiesBinding.bind(environment).exitSettings(environment);
	}

	@Test
	void theDefaultsAreThoseOfTheEngine() {
		assertThat(read("atexit.enabled=true")).isEqualTo(read()).isEqualTo(ExitSettings.DEFAULTS);
		assertThat(PropertiesBinding.bind(new MockEnvironment()).hookSettings()).isEqualTo(HookSettings.DEFAULTS);
	}

	@ParameterizedTest
	@ValueSource(strings = { "30s", "30S", "30", "PT30S", "pt30s", "30000ms", "30s  " })
	void aTimeMayBeTypedInAnyOfItsForms(String time) {
		MockEnvironment environment = new MockEnvironment().withProperty("atexit.hookTimeout", time)
			.withProperty("atexit.hooks.a.timeout", time);
		HookSettings settings = PropertiesBinding.bind(environment).hookSettings();
		assertThat(List.of(settings.defaultTimeout(), settings.timeouts().get("a")))
			.containsOnly(Duration.ofSeconds(30));
	}

	@ParameterizedTest
	@CsvSource({ "0s,,25", "20s,,30", "0s,30s,40", "5s,20s,35", "0s,3s,25" })
	void anUnsetDeadlineGrowsWithTheDelayAndTheDrain(String delay, String drain, long seconds) {
		assertThat(read("atexit.drain-delay=" + delay,
				(drain != null) ? "spring.lifecycle.timeout-per-shutdown-phase=" + drain : "other=")
			.deadline()).hasSeconds(seconds);
	}

	@ParameterizedTest
	@CsvSource({ "max-hooks=31,32 or more", "max-hooks=many,whole number", "max-concurrency=0,1 or more",
			"deadline=-1s,zero or more", "hook-timeout=soon,such as 30s", "hooks.flush.timeout=soon,such as 30s",
			"drain-delay=-2,zero or more", "drain-delay=9223372036854775807,shorter time",
			"drain-delay=9223372036854775800s,shorter time", "drain-delay=9223372036854775807d,such as 30s",
			"streams.end-after=-1,zero or more", "jvm-hooks=second,before-destroy or last",
			"batch.enabled=maybe,true or false", "signal.exit-code=256,0 to 255", "abort.exit-code=-1,0 to 255",
			"abort.timeout=-1,zero or more", "abort.on-uncaught=some,'none, errors or all'",
			"owns-process=perhaps,true or false", "enabled=flase,true or false" })
	void aBadValueNamesThePropertyAndTheMend(String property, String mend) {
		assertStops(this.runner.withPropertyValues("atexit." + property), "atexit." + property.split("=")[0], mend);
	}

	@ParameterizedTest
	@ValueSource(strings = { "atexit.deadline", "atexit.background-wait", "atexit.hook-timeout",
			"atexit.hooks.a.timeout", "atexit.streams.end-after", "atexit.abort.timeout", "atexit.abort.debugger-wait",
			"spring.task.execution.shutdown.await-termination-period" })
	void theLongestTimeOverflowsNothing(String property) {
		this.runner.withPropertyValues(property + "=" + Long.MAX_VALUE + "s")
			.withBean("a", ExitHook.class, () -> (exit) -> RAN.add("a " + exit.remaining().isNegative()))
			.run((context) -> assertThat(exit(context).clean()).isTrue());
		assertThat(RAN).containsExactly("a false");
	}

	@Test
	void aDelayThatTakesTheWholeDeadlineIsRefused() {
		assertStops(this.runner.withPropertyValues("atexit.drain-delay=5s", "atexit.deadline=5s"), "atexit.drain-delay",
				"atexit.deadline");
	}

	@Test
	void variablesAndYamlSetHooksWhoseNamesHaveCapitalsAndDots(CapturedOutput output) throws IOException {
		String yaml = """
				atexit:
				  Hook-Timeout: 4
				  report:
				  abort.on-uncaught: Errors
				  hooks:
				    orderBuffer.flush.timeout: 1s
				    "[Größe.v2]":
				      timeout: 2s
				    lease:
				      timeout: 9s
				""";
		PropertySource<?> file = new YamlPropertySourceLoader()
			.load("yaml", new ByteArrayResource(yaml.getBytes(StandardCharsets.UTF_8)))
			.get(0);
		this.runner.withInitializer((context) -> {
			context.getEnvironment()
				.getPropertySources()
				.addLast(new SystemEnvironmentPropertySource("systemEnvironment", Map.of("ATEXIT_DRAINDELAY", "2",
						"ATEXIT_MAX_HOOKS", "50", "ATEXIT_HOOKS_LEASE_TIMEOUT", "3s")));
			context.getEnvironment().getPropertySources().addLast(file);
		}).run((context) -> {
			ExitAssembly runtime = context.getBean(ExitAssembly.class);
			Stream.of("other", "Lease", "Größe.v2", "orderBuffer.flush")
				.forEach((name) -> runtime.registry.register(name, name.equals("other") ? HookOptions.defaults()
						: HookOptions.defaults().timeout(Duration.ofSeconds(8)), saying(name)));
			assertThat(pending(context)).extracting((hook) -> hook.timeout().toSeconds())
				.containsExactly(1L, 2L, 3L, 4L);
			assertThat(runtime.exit.settings.drainDelay()).hasSeconds(2);
			assertThat(runtime.registry.settings.maxHooks()).isEqualTo(50);
		});
		assertThat(output).doesNotContain("is unknown");
	}

	@ParameterizedTest
	@ValueSource(strings = { "dedline", "drain.delay", "abort.exitcod", "journal", "hooks.flush.timout", "hooks.flush",
			"hooks.timeout" })
	void anUnknownKeyGetsAWarning(String typed, CapturedOutput output) {
		this.runner.withPropertyValues("atexit." + typed + "=5").run((context) -> assertThat(context).hasNotFailed());
		assertThat(output).containsOnlyOnce("'atexit." + typed + "' is unknown and has no effect");
	}

	@Test
	void anUnknownVariableGetsAWarningToo(CapturedOutput output) {
		this.runner
			.withInitializer((context) -> context.getEnvironment()
				.getPropertySources()
				.addLast(new SystemEnvironmentPropertySource("systemEnvironment", Map.of("ATEXIT_DEDLINE", "2"))))
			.run((context) -> assertThat(context).hasNotFailed());
		assertThat(output).containsOnlyOnce("'atexit.dedline' is unknown");
	}

	private static Stream<String> keysOf(String name, Class<?> type) {
		return !type.isRecord() ? Stream.of(name)
				: Stream.of(type.getRecordComponents())
					.flatMap((part) -> keysOf(
							name + "." + part.getName().replaceAll("[A-Z]", "-$0").toLowerCase(Locale.ROOT),
							part.getType()));
	}

	@Test
	void everyPropertyHasMetadataAndIsInTheDocs() throws IOException {
		List<Map<String, Object>> metadata = JsonPath.read(
				new File("target/classes/META-INF/spring-configuration-metadata.json"),
				"$.properties[?(@.description)]");
		List<String> keys = keysOf("atexit", AtExitProperties.class).filter((key) -> !key.equals("atexit.hooks"))
			.toList();
		assertThat(metadata).extracting((property) -> property.get("name"))
			.contains("atexit.hooks")
			.filteredOn((name) -> name.toString().matches("atexit\\.(?!hooks$).*"))
			.containsExactlyInAnyOrderElementsOf(keys);
		assertThat(Path.of("../docs/properties.md")).content()
			.contains(keys.stream().map((key) -> "`" + key + "`").toList());
	}

}
