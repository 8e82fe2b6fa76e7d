package dev.atexit.process.internals;

import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import org.junit.jupiter.api.DynamicTest;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Checks a class that rests on another's insides. Child JVMs try each of its public
 * methods where it must say yes and where it must say no, and each becomes a test.
 */
abstract class InternalsSupport extends ChildJvmSupport {

	static void check(String method, boolean holds) {
		App.say(method + ": " + holds);
	}

	static Stream<DynamicTest> testsOf(Class<?> internals, ChildJvm... children) throws InterruptedException {
		List<String> said = new ArrayList<>();
		StringBuilder output = new StringBuilder();
		for (ChildJvm child : children) {
			child.status();
			said.addAll(child.said());
			output.append(child.output());
		}
		return Stream.concat(Stream.of(internals.getFields()), Stream.of(internals.getDeclaredMethods()))
			.filter((member) -> Modifier.isPublic(member.getModifiers()))
			.map((member) -> member.getName())
			.map((name) -> DynamicTest.dynamicTest(name,
					() -> assertThat(said).as(() -> name + ", in:\n" + output)
						.contains(name + ": true")
						.doesNotContain(name + ": false")));
	}

}
