package dev.atexit.internal.hooks;

import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.atexit.ExitRegistration;
import dev.atexit.HookOptions;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

import static org.assertj.core.api.Assertions.assertThat;

/** With {@code after}, the registry refuses and orders as the plain rule says. */
class EdgeModelTests {

	@Property(seed = "20261220", tries = 2000)
	void theFirstHookThatWaitsForNothingRunsNext(@ForAll long seed) {
		new Trial(new SplittableRandom(seed)).play();
	}

	record Entry(String name, HookOptions options, int sequence) {

		boolean waitsFor(Entry other) {
			return this.options.getAfter().contains(other.name);
		}

	}

	static class Trial extends RegistrySupport {

		private final Map<Entry, ExitRegistration> pending = new LinkedHashMap<>();

		private final SplittableRandom random;

		private int sequence;

		Trial(SplittableRandom random) {
			this.random = random;
		}

		void play() {
			IntStream.range(0, 16).forEach((i) -> change());
			assertThat(exit()).allMatch((result) -> result.endsWith(" OK"));
			assertThat(this.pending).isEmpty();
		}

		private String anyName() {
			return "n" + this.random.nextInt(8);
		}

		private void change() {
			if (this.random.nextInt(5) == 0 && !this.pending.isEmpty()) {
				Entry entry = List.copyOf(this.pending.keySet()).get(this.random.nextInt(this.pending.size()));
				assertThat(this.pending.remove(entry).cancel()).isTrue();
				return;
			}
			String[] after = Stream.generate(this::anyName).limit(this.random.nextInt(3)).toArray(String[]::new);
			Entry entry = new Entry(anyName(), DEFAULTS.order(this.random.nextInt(2)).after(after), this.sequence++);
			Optional<ExitRegistration> handle = this.registry.tryRegister(entry.name(), entry.options(),
					(exit) -> run(entry));
			assertThat(handle.isEmpty()).isEqualTo(waitsFor(entry, entry, new HashSet<>()));
			handle.ifPresent((accepted) -> this.pending.put(entry, accepted));
		}

		private boolean waitsFor(Entry from, Entry goal, Set<Entry> seen) {
			return from.waitsFor(goal) || this.pending.keySet()
				.stream()
				.anyMatch((next) -> from.waitsFor(next) && seen.add(next) && waitsFor(next, goal, seen));
		}

		private void run(Entry entry) {
			Entry expected = this.pending.keySet()
				.stream()
				.filter((hook) -> this.pending.keySet().stream().noneMatch(hook::waitsFor))
				.min(Comparator.comparing((Entry hook) -> hook.options().getOrder())
					.thenComparing((hook) -> -hook.sequence()))
				.orElseThrow();
			assertThat(entry).isEqualTo(expected);
			this.pending.remove(entry);
			if (this.sequence < 28) {
				change();
			}
		}

	}

}
