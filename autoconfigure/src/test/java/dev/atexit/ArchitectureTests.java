package dev.atexit;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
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
			List.of("dev.atexit.internal.work"), List.of("dev.atexit.internal.workers"),
			List.of("dev.atexit.internal.outcome"), List.of("dev.atexit.internal.abort"),
			List.of("dev.atexit.internal.exit"), List.of("dev.atexit.internal.jvm"),
			List.of("dev.atexit.internal.output.report", "org.springframework.util", "org.springframework.boot.json",
					"org.springframework.boot.logging", "org.springframework.boot.logging.java",
					"org.apache.commons.logging", "org.slf4j..", "org.apache.logging.log4j..", "ch.qos.logback.."),
			List.of("dev.atexit.internal.context", "org.springframework.."),
			List.of("dev.atexit.internal.beans", "org.reactivestreams", "kotlin..", "kotlinx.."),
			List.of("dev.atexit.internal.source.tasks", "org.quartz..", "javax.sql", "io.micrometer.observation"),
			List.of("dev.atexit.internal.source.web", "jakarta.servlet..", "reactor..", "io.netty..",
					"org.eclipse.jetty.."),
			List.of("dev.atexit.internal.output.actuator", "io.micrometer.."), List.of("dev.atexit.autoconfigure"));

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
			.resideOutsideOfPackages("dev.atexit.internal.output.actuator", "dev.atexit.autoconfigure")
			.should()
			.dependOnClassesThat()
			.resideInAPackage("org.springframework.boot.actuate..")
			.check(MAIN);
	}

	@ParameterizedTest
	@ValueSource(strings = { "dev.atexit.internal.context", "dev.atexit.internal.beans",
			"dev.atexit.internal.source.tasks", "dev.atexit.internal.outcome" })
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
	void onlyTheJvmPackageCanEndTheProcess() {
		noClasses().that()
			.resideOutsideOfPackage("dev.atexit.internal.jvm")
			.and()
			.doNotHaveSimpleName("ParentWatch")
			.should()
			.callMethod(System.class, "exit", int.class)
			.orShould()
			.callMethod(Runtime.class, "exit", int.class)
			.orShould()
			.callMethod(Runtime.class, "halt", int.class)
			.check(MAIN);
	}

	@Test
	void everyPackageIsKnownAndNullMarked() {
		Set<JavaPackage> packages = MAIN.stream().map(JavaClass::getPackage).collect(Collectors.toSet());
		assertThat(packages).hasSize(LAYERS.size() + 1).allMatch((found) -> found.isAnnotatedWith(NullMarked.class));
	}

}
