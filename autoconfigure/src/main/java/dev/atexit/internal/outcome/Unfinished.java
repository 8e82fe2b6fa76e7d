package dev.atexit.internal.outcome;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

import dev.atexit.internal.support.Text;
import dev.atexit.internal.work.Ledger;
import dev.atexit.internal.work.Ledger.Entry;
import dev.atexit.internal.work.Ledger.Fate;
import dev.atexit.internal.work.NamedLoops;
import org.jspecify.annotations.Nullable;

/**
 * What an exit has not seen the end of, in words.
 *
 * @param cutOff the work that it gave up on, which gives the exit code 70
 * @param notFinished work that does not change the exit code: a runner or a thread may do
 * no more than keep the JVM alive, and a stopped job can be restarted
 * @param heldUpBy where the exit is or was stuck
 * @param loops the loops that were left running, which do not count against a clean exit
 * @param tasksDropped how many tasks never ran, because they were still queued or a
 * stopped executor refused them
 * @param streamsEnded how many event streams and WebSockets the exit ended
 * @param inferred how many of the first two lists' entries the starter has worked out,
 * and has not seen
 * @param leftBehind what else it leaves on purpose
 * @param countLeftBehind how many loops, tasks and items those two lists stand for
 * @param failures the parts of Spring's close that threw
 * @param notCovered the kinds of loss that it could not have seen
 * @param advice whole sentences that say what to set
 */
public record Unfinished(List<String> cutOff, List<String> notFinished, @Nullable String heldUpBy, List<String> loops,
		long tasksDropped, long streamsEnded, long inferred, List<String> leftBehind, long countLeftBehind,
		List<Failure> failures, List<String> notCovered, List<String> advice) {

	public static final Unfinished NOTHING = new Unfinished(List.of(), List.of(), null);

	public Unfinished(List<String> cutOff, List<String> notFinished, @Nullable String heldUpBy) {
		this(cutOff, notFinished, heldUpBy, List.of(), 0, 0, 0, List.of(), 0, List.of(), List.of(), List.of());
	}

	/** Puts the ledgers of an application and of its children into words. */
	static Unfinished of(List<Ledger> ledgers, @Nullable String heldUpBy) {
		List<Entry> all = ledgers.stream().flatMap(Ledger::entries).filter((entry) -> entry.count() > 0).toList();
		return new Unfinished(words(all, Fate.NEVER_RAN, Fate.CUT_OFF), words(all, Fate.REFUSED, Fate.NOT_FINISHED),
				heldUpBy, words(all, Fate.LEFT_RUNNING),
				only(all, Fate.NEVER_RAN, Fate.REFUSED).mapToLong(Entry::count).sum(),
				only(all, Fate.STREAM_ENDED).mapToLong(Entry::count).sum(),
				all.stream().filter(Entry::inferred).count(), words(all, Fate.LEFT_BEHIND),
				only(all, Fate.LEFT_RUNNING, Fate.LEFT_BEHIND).mapToLong(Entry::count).sum(),
				only(all, Fate.FAILED).map((entry) -> new Failure(words(entry), (Throwable) entry.item().id()))
					.toList(),
				words(all, Fate.NOT_COVERED).stream().distinct().toList(), advice(all));
	}

	public Unfinished heldUpBy(String place) {
		return new Unfinished(this.cutOff, this.notFinished, place, this.loops, this.tasksDropped, this.streamsEnded,
				this.inferred, this.leftBehind, this.countLeftBehind, this.failures, this.notCovered, this.advice);
	}

	private static Stream<Entry> only(List<Entry> all, Fate... fates) {
		return Stream.of(fates).flatMap((fate) -> all.stream().filter((entry) -> entry.fate() == fate));
	}

	private static List<String> words(List<Entry> all, Fate... fates) {
		return only(all, fates).map(Unfinished::words).toList();
	}

	private static String words(Entry entry) {
		return Text.line(switch (entry.fate()) {
			case NEVER_RAN -> Text.count(entry.count(), "queued task") + " of '" + entry.text() + "', which never ran"
					+ remedy(entry, "the queue");
			case REFUSED ->
				Text.count(entry.count(), "task") + " that '" + entry.text() + "' refused, since it had stopped";

			case NOT_FINISHED ->
				entry.text() + (entry.hasEndedLate() ? ", which ended during the close" : "") + remedy(entry, "it");
			default -> entry.text() + remedy(entry, "it");
		});
	}

	private static String remedy(Entry entry, String work) {
		String setting = entry.setting();
		return setting.isEmpty() ? ""
				: " (" + (setting.contains("=") ? "set " : "raise ") + setting + " to give " + work + " longer)";
	}

	private static List<String> advice(List<Entry> all) {
		List<String> sentences = new ArrayList<>();
		only(all, Fate.STREAM_ENDED).filter((streams) -> !streams.setting().isEmpty())
			.limit(1)
			.forEach((streams) -> sentences.add("Open event streams or WebSockets held the web server up. Set "
					+ streams.setting() + " to end them early"));
		List<String> loops = all.stream().map(Entry::loopEntry).filter((entry) -> !entry.isEmpty()).distinct().toList();
		if (!loops.isEmpty()) {
			sentences.add(adviceOnLoops(loops));
		}

		return sentences;
	}

	public static String adviceOnLoops(List<String> entries) {
		return Text
			.line("If that work is a loop, make it a Worker bean, or move the method that ends it from @PreDestroy "
					+ "to @AtExit(phase = BEFORE_DRAIN), which also saves its last item. Otherwise, and only if this method "
					+ "never returns, add this line, with which the exit no longer waits for it and its item under way is lost: "
					+ NamedLoops.PROPERTY + "=" + String.join(",", entries));
	}

	/** A stop, a destroy method or a listener that threw. */
	public record Failure(String text, Throwable thrown) {

		@Override
		public String toString() {
			return this.text;
		}

	}

}
