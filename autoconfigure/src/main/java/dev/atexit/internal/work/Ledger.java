package dev.atexit.internal.work;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/**
 * What has become of each piece of work that an exit has not seen the end of. It is
 * immutable, and only {@link LossRecorder} makes the next one.
 */
public final class Ledger {

	static final Ledger EMPTY = new Ledger(Map.of());

	/** By the {@link WorkItem#id} of their work, the oldest first. */
	private final Map<Object, Entry> entries;

	private Ledger(Map<Object, Entry> entries) {
		this.entries = entries;
	}

	/** Each piece of work stays listed once, under the worst that is known of it. */
	Ledger with(List<Entry> news) {
		Map<Object, Entry> next = new LinkedHashMap<>(this.entries);
		news.forEach((entry) -> next.merge(entry.item().id(), entry,
				(older, newer) -> ((newer.fate().compareTo(older.fate()) >= 0) ? newer : older)
					.with((newer.givenUp() != null) ? newer.givenUp() : older.givenUp())));
		return new Ledger(next);
	}

	public Stream<Entry> entries() {
		return this.entries.values().stream();
	}

	public boolean has(Object id) {
		return this.entries.containsKey(id);
	}

	/** Returns the entry for work that the exit no longer waits for, or else null. */
	@Nullable Entry givenUp(TrackedSource source, WorkItem item) {
		Entry entry = this.entries.get(item.id());
		return (entry != null && entry.isOpenIn(source)) ? entry : null;
	}

	boolean hasOpenEntries(TrackedSource source) {
		return entries().anyMatch((entry) -> entry.isOpenIn(source));
	}

	/** What became of a piece of work, from the mildest to the worst. */
	public enum Fate {

		/** It is a queue or a bean's stop, whose losses have entries of their own. */
		LISTED_ELSEWHERE,

		/** It is a loop, which does not count against a clean exit. */
		LEFT_RUNNING,

		/**
		 * The same holds for tasks that were not due, and for items that a worker has
		 * left on purpose.
		 */
		LEFT_BEHIND,

		/** It is a kind of loss that the exit could not have seen. */
		NOT_COVERED,

		/** It is an event stream or a WebSocket that the exit has ended. */
		STREAM_ENDED,

		/** It is a part of Spring's close that threw. Its id is the exception. */
		FAILED,

		/** It keeps the exit from being clean, but does not change the exit code. */
		NOT_FINISHED,

		/** The same holds for tasks that a stopped executor has refused. */
		REFUSED,

		/** It gives the exit code 70. */
		CUT_OFF,

		/** So do queued tasks that never ran. */
		NEVER_RAN

	}

	/**
	 * One piece of work, or several tasks of one executor.
	 *
	 * @param text what a report calls it
	 * @param inferred whether the starter has worked its fate out, and has not seen it
	 * @param count how many pieces of work it stands for; zero if it has been taken back
	 * @param setting what would have spared it that fate, if anything
	 * @param loopEntry the entry of {@code atexit.loops} that would name it, if any
	 * @param givenUp null unless the exit has stopped waiting for it
	 */
	public record Entry(WorkItem item, String text, Fate fate, boolean inferred, long count, String setting,
			String loopEntry, @Nullable GivenUp givenUp) {

		Entry with(@Nullable GivenUp givenUp) {
			return new Entry(this.item, this.text, this.fate, this.inferred, this.count, this.setting, this.loopEntry,
					givenUp);
		}

		Entry with(Fate fate, boolean inferred, long count) {
			return new Entry(this.item, this.text, fate, inferred, count, this.setting, this.loopEntry, this.givenUp);
		}

		boolean isOpenIn(TrackedSource source) {
			return this.givenUp != null && this.givenUp.source() == source && !this.givenUp.hasEnded();
		}

		/** Tells whether it has outlasted its wait, and has been seen to end later. */
		public boolean hasEndedLate() {
			return this.givenUp != null && this.givenUp.hasEnded() && !this.setting.isEmpty();
		}

	}

	/** The source of work that is no longer awaited, and whether that work has ended. */
	public record GivenUp(TrackedSource source, boolean hasEnded) {
	}

}
