package dev.atexit;

import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaFieldAccess;
import com.tngtech.archunit.core.domain.JavaPackage;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import com.tngtech.archunit.library.dependencies.SlicesRuleDefinition;
import dev.atexit.internal.outcome.Timeline;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.util.ClassUtils;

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
			List.of("dev.atexit.internal.report", "org.springframework.boot.json", "org.springframework.boot.logging",
					"org.springframework.boot.logging.java", "org.apache.commons.logging", "org.slf4j..",
					"org.apache.logging.log4j..", "ch.qos.logback.."),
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
			.resideOutsideOfPackages("dev.atexit.internal.actuator", "dev.atexit.autoconfigure")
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
		Set<String> ownThread = methodsThatUse("java.lang.Thread.currentThread");
		Stream<String> ownStack = methodsThatUse(".*\\.(ThreadStack.of|Thread.getStackTrace|WorkSnapshot.stackOf)")
			.stream()
			.filter(ownThread::contains);
		assertThat(Stream.concat(ownStack,
				methodsThatUse("java.lang.(StackWalker\\..*|\\w*(Throwable|Exception|Error).getStackTrace)").stream()))
			.filteredOn((method) -> !method.matches("(Jdk|Spring|SpringTask)Internals\\..*"))
			// These read the stacks of all threads, and that of a hook's exception.
			.containsExactlyInAnyOrder("Ownership.detect", "OutcomeData.<init>");
	}

	@Test
	void oneClassInterruptsTasksAndOneTheClose() {
		assertThat(methodsThatUse(".*\\.(interrupt|shutdownNow)"))
			.filteredOn((method) -> !method.matches("(Cancellation|CutOffTasks)\\..*"))
			.containsExactlyInAnyOrder(
					// These interrupt a hook, a call or a thread that the starter has
					// started.
					"HookRun.leaveStuckHooks", "ContextSteps.call", "LastThreadWatcher.stop",
					// These set the caller's own flag again.
					"HookRun.run", "Threads.await", "ExitTester.awaitExit", "ChildProcess.endsWithin",
					"ExitHooks.endsInTime",
					// These pass on what the application has asked for.
					"ExitHooks.stop", "QuartzTracking.interrupt", "QuartzTracking.letWorkEnd",
					"ThreadListingExecutor.shutdownNow");
	}

	@Test
	void timeAndThreadsGoThroughTheMachine() {
		assertThat(methodsThatUse(
				"java.lang.(System.(nanoTime|currentTimeMillis)|Thread.(<init>|sleep|join|getAllStackTraces)|Object.wait)"
						+ "|java.util.concurrent.(TimeUnit.(sleep|timed.*)|CountDownLatch.await|locks.LockSupport.park.*|locks.ReentrantLock.<init>|\\w+Executor.<init>|Executors.*)"))
			.filteredOn((method) -> !method.matches("(Machine|Threads|Polling)\\..*"))
			.containsExactlyInAnyOrder(
					// The machine starts these threads, whose class the hooks need.
					"Workers.<init>",
					// These wait on a monitor of their own, and have stand-ins in the
					// simulator.
					"ContextClose.waitUntil", "StandardInput.add", "StandardInput.read",
					// The agent of a launched JVM can use the JDK alone.
					"ParentWatch.premain", "ParentWatch.endWith",
					// The API may use no other package.
					"ProcessTree.awaitEnd", "ExitHooks.join");
	}

	@Test
	void oneClassPolls() {
		assertThat(methodsThatUse(".*\\.Waits.(THREAD_WAKE_UP|(SLOW_)?POLL_INTERVAL)"))
			.filteredOn((method) -> !method.matches("(Polling|Waits)\\..*"))
			// These wait for a signal, and also look at what sends none.
			.containsExactlyInAnyOrder("Mutex.awaitSignal", "ContextClose.waitUntil", "WorkSteps.await");
	}

	@Test
	void theLedgerHasOneWriter() {
		assertThat(methodsThatUse(".*\\.Ledger(.with|\\$Entry.<init>)")).isNotEmpty()
			.allMatch((method) -> method.matches("(Bookkeeper|Ledger)\\..*"));
	}

	@Test
	void onlyAReportReadsTheTimeline() {
		assertThat(Stream.of(Timeline.class.getDeclaredMethods())
			.filter((method) -> !Modifier.isPrivate(method.getModifiers()) && method.getReturnType() != void.class)
			.flatMap((method) -> methodsThatUse(Timeline.class.getName() + "." + method.getName()).stream()))
			.containsExactly("ExitReporter.create");
	}

	/**
	 * Returns each method, with its file, that calls, reads or refers to such a member.
	 */
	private static Set<String> methodsThatUse(String member) {
		Pattern pattern = Pattern.compile(member);
		return MAIN.stream()
			.flatMap((type) -> type.getAccessesFromSelf().stream())
			.filter((access) -> pattern.matcher(access.getTargetOwner().getName() + "." + access.getName()).matches())
			.map((access) -> ClassUtils.getShortName(fileOf(access.getOriginOwner())) + "."
					+ access.getOrigin().getName())
			.collect(Collectors.toSet());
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

	@Test
	void everyFixedWaitStandsInOnePlace() {
		assertThat(methodsThatUse("java.time.Duration.(of(Millis|Seconds|Minutes|Hours)|multipliedBy|parse)"))
			.filteredOn((method) -> !method.startsWith("Waits."))
			.containsExactlyInAnyOrder(
					// These give the defaults of settings, or convert a setting.
					"HookSettings.<clinit>", "AbortSettings.<clinit>", "Platform.<init>", "SpringTaskInternals.millis",
					"TimedLifecycleProcessor.setTimeoutPerShutdownPhase",
					"TimedLifecycleProcessor.setTimeoutOfThePhase", "ExitSettings.platformsLimit",
					// These are a test's own limits.
					"ExitTester.<clinit>", "Launcher.<clinit>", "LaunchedApplication.<clinit>");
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
