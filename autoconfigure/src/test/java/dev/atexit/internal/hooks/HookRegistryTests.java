package dev.atexit.internal.hooks;

import java.lang.ref.WeakReference;
import java.lang.reflect.Proxy;
import java.net.URL;
import java.net.URLClassLoader;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.atexit.Exit;
import dev.atexit.ExitCause;
import dev.atexit.ExitHook;
import dev.atexit.ExitHookLimitException;
import dev.atexit.ExitPhase;
import dev.atexit.ExitRegistration;
import dev.atexit.ExitScope;
import dev.atexit.internal.support.Nanos;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.awaitility.Awaitility.await;

class HookRegistryTests extends RegistrySupport {

	@Test
	void hooksRunByPhaseThenOrderThenLastInFirstOut() {
		add("close", DEFAULTS.phase(ExitPhase.AFTER_CLOSE).order(-9));
		add("unordered 2");
		add("five 2", DEFAULTS.order(5));
		add("lowest", DEFAULTS.order(Integer.MIN_VALUE));
		add("five 1", DEFAULTS.order(5));
		add("unordered 1");
		add("before", DEFAULTS.phase(ExitPhase.BEFORE_DRAIN));
		List<String> announced = this.registry.pendingHooks().stream().map(PendingHook::name).toList();
		exit();
		assertThat(this.ran)
			.containsExactly("before", "lowest", "five 1", "five 2", "unordered 1", "unordered 2", "close")
			.isEqualTo(announced);
	}

	@Test
	void aHookRegisteredTwiceRunsTwiceAndIsCancelledTwice() {
		ExitHook kept = saying("kept");
		ExitHook cancelled = saying("cancelled");
		Stream.of(kept, cancelled, kept).forEach((hook) -> this.registry.register("same", hook));
		this.registry.openScope("scope").register("same", cancelled);
		assertThat(this.registry.cancel(cancelled)).isEqualTo(2);
		exit();
		assertThat(this.ran).containsExactly("kept", "kept");
	}

	@Test
	void aHandleCancelsOnlyWhatIsPending() {
		ExitRegistration runs = add("runs");
		ExitRegistration cancelled = add("cancelled");
		this.registry.register("canceller", (exit) -> this.ran.add(cancelled.cancel() + " " + cancelled.cancel()));
		exit();
		assertThat(this.ran).containsExactly("true false", "runs");
		assertThat(runs.cancel()).isFalse();
	}

	@Test
	void aHookRegisteredByAHookRunsNextAmongItsEqualsEvenIfItsPhaseHasPassed() {
		add("old");
		add("ordered", DEFAULTS.order(2));
		this.registry.register("parent", DEFAULTS.order(1), (exit) -> {
			add("next phase", DEFAULTS.phase(ExitPhase.AFTER_CLOSE));
			add("new");
			add("passed", DEFAULTS.phase(ExitPhase.BEFORE_DRAIN));
		});
		exit();
		assertThat(this.ran).containsExactly("ordered", "passed", "new", "old", "next phase");
	}

	@Test
	void afterTheLastPhaseRegistrationIsRefused() {
		HookRun run = beginExit();
		Stream.of(ExitPhase.values()).forEach(run::run);
		assertThatIllegalStateException().isThrownBy(() -> add("late")).withMessageContaining("last phase");
		assertThat(this.registry.tryRegister("late", saying("late"))).isEmpty();
	}

	@Test
	void thirtyTwoRegistrationsAlwaysFitAndARefusalChangesNothing() {
		List<ExitRegistration> leaked = IntStream.range(0, 30).mapToObj((i) -> add("upload-" + i)).toList();
		add("flush");
		add("flush");
		assertThatExceptionOfType(ExitHookLimitException.class).isThrownBy(() -> add("one more"))
			.withMessageContainingAll("32", "atexit.max-hooks", "'upload-0' and the like (30), 'flush' (2)");
		assertThat(this.registry.tryRegister("one more", saying("refused"))).isEmpty();
		assertThat(this.registry.tryRegister("nothing", ExitHook.NONE).orElseThrow().cancel()).isFalse();
		assertThat(this.registry.refusals()).isEqualTo(2);
		leaked.get(0).cancel();
		add("fits");
		assertThat(exit()).hasSize(32).startsWith("fits OK");
		assertThat(this.heard).containsExactly("26 of 32: 'upload-0' and the like (26)");
	}

	@Test
	void aHookThatRegistersItselfStopsAtTheLimit() {
		this.registry.register("again", new ExitHook() {

			@Override
			public void onExit(Exit exit) {
				HookRegistryTests.this.registry.register("again", this);
			}

		});
		assertThat(exit()).hasSize(33).endsWith("again OK", "again FAILED");
	}

	@Test
	void otherThreadsMayRegisterAndCancelWithoutLimitDuringARun() {
		this.registry.register("waits",
				(exit) -> CompletableFuture
					.runAsync(() -> IntStream.range(0, 100).forEach((i) -> add("request").cancel()))
					.get());
		assertThat(exit()).containsExactly("waits OK");
	}

	@Test
	void aNameHasOneTo200Characters() {
		add("😀".repeat(200));
		assertThatIllegalArgumentException().isThrownBy(() -> add("x".repeat(201))).withMessageContaining("has 201");
		assertThatIllegalArgumentException().isThrownBy(() -> this.registry.openScope(""));
		assertThat(this.registry.size()).isOne();
	}

	@Test
	void aHookThatThrowsOrHangsCostsTheOthersNothing() {
		CountDownLatch interrupted = new CountDownLatch(1);
		CompletableFuture<Void> release = new CompletableFuture<>();
		this.registry.register("last", (exit) -> {
			interrupted.await();
			this.ran.add(Thread.interrupted() + " " + (Thread.currentThread().getContextClassLoader() != null));
		});
		this.registry.register("spoils the thread", (exit) -> {
			Thread.currentThread().interrupt();
			Thread.currentThread().setContextClassLoader(null);
			throw new StackOverflowError();
		});
		this.registry.register("hangs", DEFAULTS.timeout(Duration.ofMillis(50)), (exit) -> {
			try {
				release.get();
			}
			finally {
				interrupted.countDown();
				release.join();
			}
		});
		assertThat(exit()).containsExactly("hangs TIMED_OUT", "spoils the thread FAILED", "last OK");
		release.complete(null);
		assertThat(this.ran).containsExactly("false true");
		assertThat(this.heard).containsExactly("hangs TIMED_OUT", "spoils the thread FAILED");
	}

	@Test
	void oneThreadRunsAllTheHooksOfAPhase() {
		this.registry = registry(HookSettings.UNLIMITED, 64);
		Set<Thread> threads = ConcurrentHashMap.newKeySet();
		IntStream.range(0, 20_000)
			.forEach((i) -> this.registry.register("hook", (exit) -> threads.add(Thread.currentThread())));
		assertThat(exit()).hasSize(20_000);
		assertThat(threads).hasSize(1);
	}

	@Test
	void closingAScopeRunsItsHooksNowOnceAndNoOthers() {
		ExitScope closed = this.registry.openScope("closed");
		ExitScope open = this.registry.openScope("open");
		add("root 1");
		closed.register("late phase", DEFAULTS.phase(ExitPhase.AFTER_CLOSE),
				(exit) -> this.ran.add(exit.cause() + " " + exit.reason()));
		open.register("left open", saying("left open"));
		closed.register("nests", (exit) -> closed.register("nested", saying("nested")));
		closed.register("fails", (exit) -> Integer.parseInt("x"));
		add("root 2");
		closed.close();
		closed.close();
		assertThat(this.ran).containsExactly("nested", "SCOPE_CLOSED scope 'closed' was closed");
		assertThat(this.heard).containsExactly("fails FAILED");
		assertThatIllegalStateException().isThrownBy(() -> closed.register("late", saying("late")))
			.withMessageContaining("'closed' is closed");
		assertThat(exit()).containsExactly("root 2 OK", "left open OK", "root 1 OK");
	}

	@Test
	void scopesShareTheirThreadAndLeaveNone() {
		Set<Thread> threads = ConcurrentHashMap.newKeySet();
		for (int i = 0; i < 1000; i++) {
			try (ExitScope scope = this.registry.openScope("request")) {
				scope.register("hook", (exit) -> threads.add(Thread.currentThread()));
			}
		}
		assertThat(threads).hasSizeLessThan(100);
		Awaitility.await().until(() -> threads.stream().noneMatch(Thread::isAlive));
	}

	@Test
	void aRefusalNamesTheLeakOfTheMoment() {
		for (String leak : List.of("old", "new")) {
			List<ExitRegistration> handles = Stream.generate(() -> add(leak)).limit(32).toList();
			assertThatExceptionOfType(ExitHookLimitException.class).isThrownBy(() -> add("other"))
				.withMessageContaining("'" + leak + "' (32)");
			handles.forEach(ExitRegistration::cancel);
		}
	}

	@Test
	void aHookMayCloseAScopeAndAnInterruptedThreadMayToo() {
		ExitScope first = this.registry.openScope("first");
		ExitScope second = this.registry.openScope("second");
		first.register("first", saying("first"));
		second.register("second", saying("second"));
		this.registry.register("closes", (exit) -> second.close());
		Thread.currentThread().interrupt();
		first.close();
		assertThat(Thread.interrupted()).isTrue();
		assertThat(exit()).containsExactly("closes OK");
		assertThat(this.ran).containsExactly("first", "second");
	}

	@Test
	void unloadRunsALoadersHooksAndThenKeepsNothingOfIt() {
		add("application");
		List<ExitRegistration> handles = new ArrayList<>();
		WeakReference<ClassLoader> loader = loadAndUnload(handles);
		await().until(() -> {
			System.gc();
			return loader.get() == null;
		});
		assertThat(handles).hasSize(2).noneMatch(ExitRegistration::cancel);
		assertThat(exit()).containsExactly("application OK");
	}

	private WeakReference<ClassLoader> loadAndUnload(List<ExitRegistration> handles) {
		ClassLoader loader = new URLClassLoader(new URL[0], getClass().getClassLoader());
		ExitHook hook = (ExitHook) Proxy.newProxyInstance(loader, new Class<?>[] { ExitHook.class },
				(proxy, method, arguments) -> this.ran.add("plug-in"));
		handles.add(this.registry.register("plug-in", hook));
		handles.add(this.registry.openScope("scope").register("plug-in", hook));
		assertThat(this.registry.unload(loader)).isEqualTo(2);
		assertThat(this.ran).containsExactly("plug-in", "plug-in");
		return new WeakReference<>(loader);
	}

	@Test
	void aScopeThatIsClosedUnderOneOfItsHooksStaysInOrder() {
		ExitScope scope = this.registry.openScope("job");
		scope.register("close file", saying("close file"));
		scope.register("stop job", (exit) -> {
			CompletableFuture.runAsync(scope::close).get();
			this.ran.add("stop job");
		});
		assertThat(exit()).containsExactly("stop job OK", "close file OK");
		assertThat(this.ran).containsExactly("stop job", "close file");
	}

	@Test
	void hooksForWhichNoTimeIsLeftAreReportedAsSkipped() {
		add("skipped");
		add("ran", DEFAULTS.phase(ExitPhase.BEFORE_DRAIN));
		HookRun run = this.registry.beginExit(new RunReason(ExitCause.REQUESTED, "test", () -> 0), new TimeLimit() {

			@Override
			public long endOfTurn(long start, int waiting) {
				return Nanos.NEVER;
			}

			@Override
			public long endOfHooks() {
				return HookRegistryTests.this.ran.isEmpty() ? Nanos.NEVER : 0;
			}

		});
		Stream.of(ExitPhase.values()).forEach(run::run);
		run.finish();
		assertThat(run.results()).extracting(HookResult::outcome)
			.containsExactly(HookResult.Outcome.OK, HookResult.Outcome.SKIPPED);
		assertThat(run.failures()).isOne();
		assertThat(this.ran).containsExactly("ran");
	}

}
