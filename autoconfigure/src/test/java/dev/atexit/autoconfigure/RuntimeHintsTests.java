package dev.atexit.autoconfigure;

import java.io.IOException;
import java.lang.reflect.Member;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.atexit.internal.output.actuator.ExitingShutdownEndpoint;
import org.junit.jupiter.api.Test;

import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.TypeHint;
import org.springframework.aot.hint.TypeReference;
import org.springframework.aot.hint.predicate.RuntimeHintsPredicates;
import org.springframework.asm.ClassReader;
import org.springframework.asm.ClassVisitor;
import org.springframework.asm.MethodVisitor;
import org.springframework.asm.SpringAsmInfo;
import org.springframework.boot.actuate.context.ShutdownEndpoint;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Holds the starter's reflection against its hints. It reads the compiled classes, so a
 * new look-up by name fails here until it has a hint.
 */
class RuntimeHintsTests {

	private static final Pattern LOOK_UP = Pattern
		.compile("java/lang/(Class|ClassLoader)\\.(forName|loadClass|get(Declared)?(Method|Field)s?)"
				+ "|.*/ClassUtils\\.(forName|resolveClassName|isPresent|hasMethod|getMethod\\w*)|.*/ReflectionUtils\\.find\\w+"
				+ "|org/springframework/beans/\\w+\\.([gs]etPropertyValue|is\\w+Property)|.*/MethodHandles\\$Lookup\\.find\\w+");

	/**
	 * The launcher needs a JVM. The check of names says nothing in a native image. The
	 * rest look up the application's own classes, and do without an answer.
	 */
	private static final Pattern NEEDS_NO_HINT = Pattern.compile(
			"dev/atexit/test/.*|.*/(Fallbacks|ApplicationCode|NamedLoopCheck|DestructionTimer|VirtualThreads|AtExitRuntimeHints)");

	private static final Pattern NAME = Pattern.compile("[\\w$]+(\\.[\\w$]+)*");

	/** Words that stand beside a look-up, and are not looked up. */
	private static final Pattern OTHER_WORDS = Pattern
		.compile("\\$Worker|SIG|atexit\\.deadline|dev\\.atexit|local\\.server\\.port"
				+ "|reactor\\.schedulers\\..*|io\\.(reactivex|smallrye)\\..*|.*\\.(Flow|Publisher)");

	private final RuntimeHints hints = new RuntimeHints();

	RuntimeHintsTests() {
		new AtExitRuntimeHints().registerHints(this.hints, getClass().getClassLoader());
	}

	@Test
	void everyNameThatIsLookedUpHasAHint() throws IOException {
		Set<String> names = namesThatAreLookedUp();
		assertThat(names).contains("org.reactivestreams.FlowAdapters", "scheduler.sched.schedThread.halted",
				"webServer.server", "taskDecorator");
		assertThat(names).filteredOn(OTHER_WORDS.asMatchPredicate().negate()).allMatch(this::hasHint);
	}

	private boolean hasHint(String name) {
		Set<String> members = this.hints.reflection()
			.typeHints()
			.flatMap(RuntimeHintsTests::membersOf)
			.collect(Collectors.toSet());
		return this.hints.reflection().typeHints().anyMatch((hint) -> hint.getType().getName().equals(name))
				|| Stream.of(name.split("\\."))
					.allMatch((part) -> Stream
						.of(part, "get" + StringUtils.capitalize(part), "set" + StringUtils.capitalize(part))
						.anyMatch(members::contains));
	}

	private static Stream<String> membersOf(TypeHint hint) {
		return Stream.concat(hint.fields(), hint.methods()).map((member) -> member.getName());
	}

	@Test
	void everyHintForAClassThatIsPresentNamesItsMembers() {
		List<TypeHint> present = this.hints.reflection()
			.typeHints()
			.filter((hint) -> ClassUtils.isPresent(hint.getType().getName(), null))
			.toList();
		assertThat(present).hasSizeGreaterThan(30).allSatisfy((hint) -> {
			Class<?> type = ClassUtils.forName(hint.getType().getName(), null);
			hint.fields()
				.forEach((field) -> assertThat(type.getDeclaredFields()).extracting(Member::getName)
					.contains(field.getName()));
			hint.methods()
				.forEach((method) -> assertThat(type.getDeclaredMethods())
					.filteredOn((found) -> found.getName().equals(method.getName()))
					.extracting((found) -> TypeReference.listOf(found.getParameterTypes()))
					.contains(method.getParameterTypes()));
		});
	}

	@Test
	void theSignalHandlerAndTheShutdownEndpointHaveTheirs() throws Exception {
		assertThat(this.hints)
			.matches(RuntimeHintsPredicates.proxies().forInterfaces(TypeReference.of("sun.misc.SignalHandler")))
			.matches(RuntimeHintsPredicates.reflection()
				.onConstructorInvocation(Class.forName("sun.misc.Signal").getConstructor(String.class)))
			.matches(RuntimeHintsPredicates.reflection()
				.onMethodInvocation(ExitingShutdownEndpoint.class.getMethod("shutdown")))
			.matches(RuntimeHintsPredicates.reflection()
				.onConstructorInvocation(
						ShutdownEndpoint.ShutdownDescriptor.class.getDeclaredConstructor(String.class)));
	}

	/** A method that takes a string and looks something up counts as a look-up itself. */
	private static Set<String> namesThatAreLookedUp() throws IOException {
		List<Code> all = new ArrayList<>();
		try (Stream<Path> files = Files.walk(Path.of("target/classes"))) {
			for (Path file : files.filter((found) -> found.toString().endsWith(".class")).toList()) {
				read(new ClassReader(Files.readAllBytes(file)), all);
			}
		}
		Set<String> helpers = new HashSet<>();
		Predicate<Code> looksUp = (code) -> code.calls.stream()
			.anyMatch((call) -> LOOK_UP.matcher(call).matches() || helpers.contains(call));
		for (boolean grows = true; grows;) {
			grows = helpers.addAll(
					all.stream().filter((code) -> code.takesAName).filter(looksUp).map((code) -> code.name).toList());
		}
		return all.stream()
			.filter(looksUp)
			.flatMap((code) -> code.texts.stream())
			.filter(NAME.asMatchPredicate())
			.collect(Collectors.toCollection(TreeSet::new));
	}

	private static void read(ClassReader type, List<Code> all) {
		if (NEEDS_NO_HINT.matcher(type.getClassName()).matches()) {
			return;
		}
		Map<String, Code> methods = new HashMap<>();
		type.accept(new ClassVisitor(SpringAsmInfo.ASM_VERSION) {

			@Override
			public MethodVisitor visitMethod(int access, String name, String descriptor, String signature,
					String[] exceptions) {
				// A lambda is a part of the method that holds it.
				Code code = methods.computeIfAbsent(name.replaceAll("^lambda\\$|\\$\\d+$", ""),
						(method) -> new Code(type.getClassName() + "." + method));
				code.takesAName |= !name.startsWith("lambda$") && descriptor.matches("\\(.*Ljava/lang/String;.*\\).*");
				return code;
			}

		}, 0);
		all.addAll(methods.values());
	}

	/** What one method calls, and the strings in it. */
	private static final class Code extends MethodVisitor {

		final String name;

		final Set<String> calls = new HashSet<>();

		final Set<String> texts = new HashSet<>();

		boolean takesAName;

		Code(String name) {
			super(SpringAsmInfo.ASM_VERSION);
			this.name = name;
		}

		@Override
		public void visitMethodInsn(int opcode, String owner, String method, String descriptor, boolean isInterface) {
			this.calls.add(owner + "." + method);
		}

		@Override
		public void visitLdcInsn(Object constant) {
			if (constant instanceof String text) {
				this.texts.add(text);
			}
		}

	}

}
