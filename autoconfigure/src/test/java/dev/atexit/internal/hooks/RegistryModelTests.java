package dev.atexit.internal.hooks;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.Supplier;

import dev.atexit.ExitHookLimitException;
import dev.atexit.ExitPhase;
import dev.atexit.ExitRegistration;
import dev.atexit.ExitScope;
import dev.atexit.HookOptions;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.RandomDistribution;
import net.jqwik.api.Tuple;
import org.jspecify.annotations.Nullable;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

/** Any sequence of calls has the effect that it would have on a plain list. */
class RegistryModelTests {

	@Property(seed = "20261220", tries = 300)
	void theRegistryBehavesAsAList(@ForAll("calls") List<Call> calls) {
		new Trial().play(calls);
	}

	@Provide
	Arbitrary<List<Call>> calls() {
		Arbitrary<Verb> verbs = Arbitraries.frequency(Tuple.of(12, Verb.REGISTER), Tuple.of(2, Verb.CANCEL),
				Tuple.of(1, Verb.CLOSE_SCOPE));
		return Combinators
			.combine(verbs, Arbitraries.integers().between(0, 99), Arbitraries.of(ExitPhase.class),
					Arbitraries.integers().between(-1, 1))
			.as(Call::new)
			.list()
			.ofMaxSize(120)
			.withSizeDistribution(RandomDistribution.uniform());
	}

	enum Verb {

		REGISTER, CANCEL, CLOSE_SCOPE

	}

	record Call(Verb verb, int target, ExitPhase phase, int order) {

	}

	record Entry(String name, Call call, @Nullable ExitScope scope, ExitRegistration handle) {

	}

	static class Trial extends RegistrySupport {

		private final ExitScope[] scopes = { null, null, this.registry.openScope("a"), this.registry.openScope("b") };

		private final List<Entry> all = new ArrayList<>();

		/** Newest first. */
		private final List<Entry> pending = new ArrayList<>();

		private final List<String> expected = new ArrayList<>();

		void play(List<Call> calls) {
			for (Call call : calls) {
				switch (call.verb()) {
					case REGISTER -> register(call, this.scopes[call.target() % 4]);
					case CANCEL -> cancel(call.target());
					case CLOSE_SCOPE -> close(2 + call.target() % 2);
				}
				assertThat(this.registry.size()).isEqualTo(this.pending.size());
			}
			expectRun((entry) -> true);
			exit();
			assertThat(this.ran).isEqualTo(this.expected);
		}

		private void register(Call call, @Nullable ExitScope scope) {
			String name = "hook " + this.all.size();
			HookOptions options = DEFAULTS.phase(call.phase()).order(call.order());
			Supplier<ExitRegistration> register = () -> (scope != null) ? scope.register(name, options, saying(name))
					: add(name, options);
			if (this.pending.size() == 32) {
				assertThatExceptionOfType(ExitHookLimitException.class).isThrownBy(register::get);
				return;
			}
			Entry entry = new Entry(name, call, scope, register.get());
			this.all.add(entry);
			this.pending.add(0, entry);
		}

		private void cancel(int target) {
			if (!this.all.isEmpty()) {
				Entry entry = this.all.get(target % this.all.size());
				assertThat(entry.handle().cancel()).isEqualTo(this.pending.remove(entry));
			}
		}

		private void close(int index) {
			expectRun((entry) -> entry.scope() == this.scopes[index]);
			this.scopes[index].close();
			this.scopes[index] = this.registry.openScope("next");
			assertThat(this.ran).isEqualTo(this.expected);
		}

		private void expectRun(Predicate<Entry> which) {
			this.pending.stream()
				.filter(which)
				.sorted(Comparator.comparing(Entry::call, Comparator.comparing(Call::phase).thenComparing(Call::order)))
				.map(Entry::name)
				.forEach(this.expected::add);
			this.pending.removeIf(which);
		}

	}

}
