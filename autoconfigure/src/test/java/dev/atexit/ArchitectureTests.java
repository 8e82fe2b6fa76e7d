package dev.atexit;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaFieldAccess;
import com.tngtech.archunit.core.domain.JavaPackage;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import com.tngtech.archunit.library.dependencies.SlicesRuleDefinition;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

class ArchitectureTests {

	private static final JavaClasses MAIN = new ClassFileImporter()
		.withImportOption(new ImportOption.DoNotIncludeTests())
		.importPackages("dev.atexit");

	/**
	 * From the bottom up: each package, and what it adds to what the layers below may
	 * use.
	 */
	private static final List<List<String>> LAYERS = List.of(List.of("dev.atexit", "java..", "org.jspecify.."),
			List.of("dev.atexit.internal.support"), List.of("dev.atexit.internal.hooks"),
			List.of("dev.atexit.internal.work"), List.of("dev.atexit.internal.outcome"),
			List.of("dev.atexit.internal.abort"), List.of("dev.atexit.internal.exit"),
			List.of("dev.atexit.internal.jvm"),
			List.of("dev.atexit.internal.report", "org.springframework.boot.json", "org.springframework.boot.logging",
					"org.springframework.boot.logging.java", "org.apache.commons.logging", "org.slf4j..",
					"org.apache.logging.log4j"),
			List.of("dev.atexit.internal.context", "org.springframework.."),
			List.of("dev.atexit.internal.beans", "org.reactivestreams", "kotlin..", "kotlinx.."),
			List.of("dev.atexit.internal.tasks", "org.quartz..", "javax.sql", "io.micrometer.observation"),
			List.of("dev.atexit.internal.web", "jakarta.servlet..", "reactor..", "io.netty..", "org.eclipse.jetty.."),
			List.of("dev.atexit.internal.actuator", "io.micrometer.."), List.of("dev.atexit.autoconfigure"));

	@Test
	void eachPackageUsesOnlyWhatIsBelowIt() {
		List<String> allowed = new ArrayList<>();
		for (List<String> layer : LAYERS) {
			allowed.addAll(layer);
			classes().that()
				.resideInAPackage(layer.get(0))
				.should()
				.onlyDependOnClassesThat()
				.resideInAnyPackage(allowed.toArray(String[]::new))
				.check(MAIN);
		}
		classes().that()
			.resideInAPackage("dev.atexit.test")
			.should()
			.onlyDependOnClassesThat()
			.resideInAnyPackage("java..", "org.jspecify..", "dev.atexit", "dev.atexit.test", "dev.atexit.internal..",
					"org.springframework..")
			.check(MAIN);
	}

	@Test
	void actuatorStaysOptional() {
		noClasses().that()
			.resideInAnyPackage("dev.atexit.internal.context", "dev.atexit.internal.beans")
			.should()
			.dependOnClassesThat()
			.resideInAPackage("org.springframework.boot.actuate..")
			.check(MAIN);
	}

	@ParameterizedTest
	@ValueSource(strings = { "dev.atexit.internal.context", "dev.atexit.internal.beans", "dev.atexit.internal.tasks",
			"dev.atexit.internal.outcome" })
	void theClassesOfAPackageFormNoCycle(String name) {
		SlicesRuleDefinition.slices().assignedFrom(new SliceAssignment() {

			@Override
			public SliceIdentifier getIdentifierOf(JavaClass type) {
				return type.getPackageName().equals(name) ? SliceIdentifier.of(type.getName().split("\\$")[0])
						: SliceIdentifier.ignore();
			}

			@Override
			public String getDescription() {
				return "the classes of " + name;
			}

		}).should().beFreeOfCycles().check(MAIN);
	}

	@Test
	void onlyTheTwoDoorsLookAtWhatIsOnTheCallersStack() {
		noClasses().that()
			.haveNameNotMatching(".*\\.(Jdk|Spring|SpringTask)Internals")
			.should()
			.dependOnClassesThat()
			.belongToAnyOf(StackWalker.class)
			.check(MAIN);
	}

	@Test
	void oneClassInterruptsTasksAndTheClose() {
		assertThat(MAIN.stream()
			.filter((type) -> type.getPackageName().matches(".*\\.(work|tasks|context|web)"))
			.filter((type) -> type.getAccessesFromSelf()
				.stream()
				.anyMatch((access) -> access.getTargetOwner().isEquivalentTo(Thread.class)
						&& access.getName().equals("interrupt")))
			.map(JavaClass::getSimpleName)).containsExactly("Cancellation");
	}

	@Test
	void noFieldIsChangedFromOutsideItsFile() {
		assertThat(MAIN.stream()
			.flatMap((type) -> type.getFieldAccessesFromSelf().stream())
			.filter((access) -> access.getAccessType() == JavaFieldAccess.AccessType.SET
					&& !fileOf(access.getOriginOwner()).equals(fileOf(access.getTargetOwner()))))
			.isEmpty();
	}

	private static String fileOf(JavaClass type) {
		return type.getName().split("\\$")[0];
	}

	/**
	 * The others are defaults of settings, ages and intervals, for which no exit waits.
	 */
	@Test
	void everyFixedWaitStandsInOnePlace() {
		assertThat(MAIN.stream()
			.filter((type) -> type.getMethodCallsFromSelf()
				.stream()
				.anyMatch((call) -> call.getOrigin().getName().equals("<clinit>")
						&& call.getTargetOwner().isEquivalentTo(Duration.class)))
			.map(JavaClass::getSimpleName)).containsExactlyInAnyOrder("Waits", "HookSettings", "WaitSettings",
					"AbortSettings", "SettingsReader", "StartPhase", "WorkInFlight", "DrainDelay", "Timeline",
					"Watchdog", "SharedProcess", "ExitWarmUp", "ExitTester");
	}

	@Test
	void onlyTheJvmPackageCanEndTheProcess() {
		noClasses().that()
			.resideOutsideOfPackage("dev.atexit.internal.jvm")
			.should()
			.callMethod(System.class, "exit", int.class)
			.orShould()
			.dependOnClassesThat()
			.belongToAnyOf(Runtime.class)
			.check(MAIN);
	}

	@Test
	void everyPackageIsKnownAndNullMarked() {
		Set<JavaPackage> packages = MAIN.stream().map(JavaClass::getPackage).collect(Collectors.toSet());
		assertThat(packages).hasSize(LAYERS.size() + 1).allMatch((found) -> found.isAnnotatedWith(NullMarked.class));
	}

}
