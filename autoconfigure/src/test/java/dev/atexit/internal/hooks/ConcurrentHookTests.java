package dev.atexit.internal.hooks;

import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.atexit.ExitHook;
import dev.atexit.ExitPhase;
import dev.atexit.ExitRegistration;
import dev.atexit.HookOptions;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

class ConcurrentHookTests extends RegistrySupport {

	private static final HookOptions CONCURRENT = DEFAULTS.concurrent(true);

	/** Ends only if all its parties run at once. */
	private ExitHook meeting(String name, CyclicBarrier barrier) {
		return (exit) -> {
			this.ran.add(name);
			barrier.await();
			this.ran.add(name);
		};
	}

	@Test
	void neighboursOverlapAndAnyOtherHookIsABarrier() {
		CyclicBarrier pair = new CyclicBarrier(2);
		Stream.of("c", "c").forEach((name) -> this.registry.register(name, CONCURRENT, meeting(name, pair)));
		add("barrier");
		Stream.of("b", "b").forEach((name) -> this.registry.register(name, CONCURRENT, meeting(name, pair)));
		Stream.of("a", "a").forEach((name) -> this.registry.register(name, CONCURRENT.order(1), meeting(name, pair)));
		assertThat(exit()).allMatch((result) -> result.endsWith("OK"));
		assertThat(String.join("", this.ran)).isEqualTo("aaaabbbbbarriercccc");
	}

	@Test
	void theThreadsAreBounded() {
		this.registry = registry(32, 3);
		CyclicBarrier three = new CyclicBarrier(3);
		Set<Thread> threads = ConcurrentHashMap.newKeySet();
		IntStream.range(0, 30).forEach((i) -> this.registry.register("hook", CONCURRENT, (exit) -> {
			threads.add(Thread.currentThread());
			three.await();
		}));
		assertThat(exit()).hasSize(30).containsOnly("hook OK");
		assertThat(threads).hasSize(3);
	}

	@Test
	void aWaitingHookDoesNotHoldUpTheNeighboursBehindIt() {
		CyclicBarrier pair = new CyclicBarrier(2);
		this.registry.register("other chain", CONCURRENT, meeting("meets", pair));
		add("second", CONCURRENT.after("first"));
		this.registry.register("first", CONCURRENT, meeting("meets", pair));
		List<String> results = exit();
		assertThat(results).containsSubsequence("first OK", "second OK").contains("other chain OK");
	}

	@Test
	void aHookThatTimesOutReleasesThoseThatWaitForIt() {
		add("second", CONCURRENT.after("first"));
		this.registry.register("first", CONCURRENT.timeout(Duration.ofMillis(50)),
				(exit) -> new CountDownLatch(1).await());
		assertThat(exit()).containsExactly("first TIMED_OUT", "second OK");
	}

	@Test
	void afterOutranksTheOrderAndMeansEveryHookOfThatName() {
		add("first");
		add("waits", DEFAULTS.order(1).after("first").after("nobody"));
		add("first");
		assertThat(this.registry.unmatchedNames()).containsExactly("nobody");
		exit();
		assertThat(this.ran).containsExactly("first", "first", "waits");
	}

	@Test
	void aHookRegisteredDuringTheRunWaitsForOneThatIsRunning() {
		CountDownLatch witnessed = new CountDownLatch(1);
		this.registry.register("parent", CONCURRENT, (exit) -> {
			this.registry.register("witness", CONCURRENT, (late) -> witnessed.countDown());
			add("child", CONCURRENT.after("parent"));
			witnessed.await();
			this.ran.add("parent");
		});
		exit();
		assertThat(this.ran).containsExactly("parent", "child");
	}

	@Test
	void aCancelledBeansHookStillLinksThoseAboveItToThoseBelow() {
		ExitRegistration bottom = add("bottom");
		ExitRegistration middle = this.registry.register("middle", DEFAULTS, saying("middle"), List.of(bottom));
		this.registry.register("top", DEFAULTS.after("last"), saying("top"), List.of(middle));
		middle.cancel();
		assertThatIllegalArgumentException().isThrownBy(() -> add("last", DEFAULTS.after("bottom")))
			.withMessageContaining("cycle");
	}

	@Test
	void aBeansHookThatIsCancelledDuringTheRunStillLinksThem() {
		AtomicReference<ExitRegistration> middle = new AtomicReference<>();
		add("oldest");
		ExitRegistration bottom = add("bottom");
		this.registry.register("cancels", (exit) -> middle.get().cancel());
		middle.set(this.registry.register("middle", DEFAULTS, saying("middle"), List.of(bottom)));
		this.registry.register("top", DEFAULTS.after("oldest"), saying("top"), List.of(middle.get()));
		exit();
		assertThat(this.ran).containsSubsequence("top", "bottom").doesNotContain("middle");
	}

	@Test
	void aHookRegisteredByAConcurrentOneRunsBeforeThoseThatWaitedForThat() {
		add("second", DEFAULTS.concurrent(true).after("first"));
		this.registry.register("first", DEFAULTS.concurrent(true), (exit) -> add("new"));
		exit();
		assertThat(this.ran).containsExactly("new", "second");
	}

	@Test
	void aCycleIsRefusedWithTheNamesOnIt() {
		add("a", DEFAULTS.after("b"));
		ExitRegistration middle = add("b", DEFAULTS.after("c"));
		assertThatIllegalArgumentException().isThrownBy(() -> add("c", DEFAULTS.after("a")))
			.withMessageEndingWith("'c' after 'a' after 'b' after 'c'");
		assertThatIllegalArgumentException().isThrownBy(() -> add("self", DEFAULTS.after("self")))
			.withMessageEndingWith("'self' after 'self'");
		middle.cancel();
		add("c", DEFAULTS.after("a"));
		assertThat(exit()).containsExactly("a OK", "c OK");
	}

	@Test
	void anEdgeAgainstThePhasesIsRefusedWhicheverEndComesLast() {
		add("late", DEFAULTS.phase(ExitPhase.AFTER_CLOSE).after("early"));
		add("early", DEFAULTS.after("later still"));
		assertThatIllegalArgumentException().isThrownBy(() -> add("wrong", DEFAULTS.after("late")))
			.withMessageContainingAll("'wrong'", "'late'", "AFTER_CLOSE");
		assertThatIllegalArgumentException().isThrownBy(() -> add("later still", DEFAULTS.phase(ExitPhase.AFTER_CLOSE)))
			.withMessageContainingAll("'early'", "'later still'");
		assertThat(exit()).containsExactly("early OK", "late OK");
	}

}
