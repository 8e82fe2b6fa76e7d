package dev.atexit.internal.outcome;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

import dev.atexit.internal.support.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * Records when each step began and how it went, and what took its time. It is only a
 * report.
 */
public final class Timeline {

	private static final int MAX_DETAILS = 20;

	private final List<Entry> ended = new ArrayList<>();

	private final List<Detail> details = new ArrayList<>();

	/** What the step is waiting for, and since when. */
	private final Map<String, Long> tracked = new LinkedHashMap<>();

	private @Nullable Step current;

	private long since;

	private Mark mark = Mark.DONE;

	public synchronized void begin(Step step) {
		if (step != this.current) {
			currentEntry().ifPresent(this.ended::add);
			this.details.clear();
			this.tracked.clear();
			this.current = step;
			this.since = Nanos.now();
			this.mark = Mark.DONE;
		}
	}

	/** Returns the step that is under way. */
	public synchronized Step step() {
		return Objects.requireNonNullElse(this.current, Step.REFUSE_TRAFFIC);
	}

	public synchronized void mark(Mark mark) {
		this.mark = mark;
	}

	/** Notes what the step is waiting for now. Whatever is no longer named has ended. */
	public synchronized void track(List<String> names, Duration least) {
		Set<String> gone = new HashSet<>(this.tracked.keySet());
		for (String name : names) {
			this.tracked.putIfAbsent(name, Nanos.now());
			gone.remove(name);
		}
		for (String name : gone) {
			long start = Objects.requireNonNull(this.tracked.remove(name));
			if (Nanos.now() >= Nanos.plus(start, least)) {
				add(name, start, Mark.DONE);
			}
		}
	}

	public synchronized void cutShort(List<String> names) {
		mark(Mark.OVERRAN);
		new LinkedHashSet<>(names).forEach(
				(name) -> add(name, Objects.requireNonNullElse(this.tracked.remove(name), Nanos.now()), Mark.OVERRAN));
	}

	/** Lists something that ends now under the present step. The slowest are kept. */
	public synchronized void add(String name, long start, Mark mark) {
		this.details.add(new Detail(name, start, Nanos.now() - start, mark));
		if (this.details.size() > MAX_DETAILS) {
			this.details.remove(Collections.min(this.details, Comparator.comparingLong(Detail::nanos)));
		}
	}

	public synchronized List<Entry> entries() {
		List<Entry> entries = new ArrayList<>(this.ended);
		currentEntry().ifPresent(entries::add);
		return entries;
	}

	private Optional<Entry> currentEntry() {
		if (this.current == null) {
			return Optional.empty();
		}
		long now = Nanos.now();
		List<Detail> all = new ArrayList<>(this.details);
		this.tracked.entrySet()
			.stream()
			.limit(MAX_DETAILS)
			.forEach(
					(open) -> all.add(new Detail(open.getKey(), open.getValue(), now - open.getValue(), Mark.RUNNING)));
		return Optional.of(new Entry(this.current, this.since, now - this.since, this.mark, all));
	}

	/** One step, with its start in {@link Nanos}. */
	public record Entry(Step step, long start, long nanos, Mark mark, List<Detail> details) {

	}

	/** A bean, a task, a hold or a thread that a step waited for. */
	public record Detail(String name, long start, long nanos, Mark mark) {

	}

	/** How it went. Spring's steps are skipped if the closing thread is stuck. */
	public enum Mark {

		DONE, OVERRAN, SKIPPED, RUNNING

	}

}
