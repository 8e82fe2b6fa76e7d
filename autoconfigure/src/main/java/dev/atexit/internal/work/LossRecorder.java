package dev.atexit.internal.work;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.atexit.internal.support.Text;
import dev.atexit.internal.work.Ledger.Entry;
import dev.atexit.internal.work.Ledger.Fate;
import org.jspecify.annotations.Nullable;

/**
 * The one writer of the {@link Ledger}. The parts of an exit tell it what has happened,
 * and it decides under which fate and name that is listed. It reads stacks outside its
 * lock, and a reader takes no lock at all.
 */
public final class LossRecorder {

	private volatile Ledger ledger = Ledger.EMPTY;

	private volatile List<Thread> jvmHooks = List.of();

	LossRecorder() {
	}

	/**
	 * Says which threads are JVM shutdown hooks. They lose nothing when the exit goes on,
	 * since the JVM waits for them.
	 */
	public void leaveOut(List<Thread> jvmHooks) {
		this.jvmHooks = jvmHooks;
	}

	public Ledger ledger() {
		return this.ledger;
	}

	/**
	 * Stops waiting for this work, and returns it without its loops.
	 * @param setting what would have given it longer, if anything
	 */
	public List<WorkItem> giveUp(TrackedSource source, List<WorkItem> items, WorkSnapshot snapshot, String setting) {
		return giveUp(source, items, snapshot, setting, WorkItem::isAwaitedInFull);
	}

	/** Does the same, but cuts no task off yet, since its executor goes on to wait. */
	List<WorkItem> leaveToItsExecutor(TrackedSource source, List<WorkItem> items, WorkSnapshot snapshot,
			String setting) {
		return giveUp(source, items, snapshot, setting, (item) -> item.kind() == WorkKind.KNOWN_WORK).stream()
			.map((item) -> (item.kind() == WorkKind.TASK) ? item.as(WorkKind.BACKGROUND) : item)
			.toList();
	}

	/** The tasks of a queue may yet run, and are counted at the end if they have not. */
	private List<WorkItem> giveUp(TrackedSource source, List<WorkItem> items, WorkSnapshot snapshot, String setting,
			Predicate<WorkItem> isCutOff) {
		List<WorkItem> lost = items.stream().filter((item) -> !item.isLoop()).toList();
		write(entries(lost, (item) -> item.isQueue() ? Fate.LISTED_ELSEWHERE
				: isCutOff.test(item) ? Fate.CUT_OFF : Fate.NOT_FINISHED, setting, snapshot, source));
		return lost;
	}

	/**
	 * Cuts off the tasks that were left to an executor, if they have outlasted it.
	 * @param snapshot the last one that counts
	 * @param inferred whether that was taken just before the executor's period ran out,
	 * so that they have most likely been interrupted by it
	 */
	public void cutOffWhatWasLeftTo(TrackedSource executor, WorkSnapshot snapshot, boolean inferred) {
		write((snapshot.ledger.hasOpenEntries(executor) ? snapshot.itemsOf(executor) : List.<WorkItem>of()).stream()
			.flatMap((item) -> Stream.ofNullable(snapshot.ledger.givenUp(executor, item)))
			.filter((entry) -> entry.fate() == Fate.NOT_FINISHED && entry.item().kind() == WorkKind.TASK)
			.map((entry) -> entry.with(Fate.CUT_OFF, inferred, 1))
			.toList());
	}

	/** Notes work that is not awaited at all, apart from its loops. */
	void passOver(TrackedSource source, List<WorkItem> items) {
		write(entries(
				items.stream().filter((item) -> !item.isLoop()).map((item) -> item.as(WorkKind.BACKGROUND)).toList(),
				(item) -> Fate.NOT_FINISHED, "", null, source));
	}

	/** Notes that work which was given up on is no longer among a source's items. */
	public void noteEndings(TrackedSource source, WorkSnapshot snapshot) {
		if (snapshot.ledger.hasOpenEntries(source)) {
			Set<Object> ids = snapshot.itemsOf(source).stream().map(WorkItem::id).collect(Collectors.toSet());
			write(snapshot.ledger.entries()
				.filter((entry) -> entry.isOpenIn(source) && !ids.contains(entry.item().id()))
				.map((entry) -> entry.with(new Ledger.GivenUp(source, true)))
				.toList());
		}
	}

	/** Notes a part of the exit itself that did not get to its end. */
	public void brokeOff(WorkItem part, String setting) {
		note(List.of(part), Fate.CUT_OFF, setting);
	}

	/**
	 * Notes a bean's stop or destruction that is reported by the work that it awaited.
	 */
	public void listedElsewhere(WorkItem call) {
		note(List.of(call), Fate.LISTED_ELSEWHERE, "");
	}

	/**
	 * Notes work that the exit goes on without, and that does not change the exit code.
	 */
	public void goesOnWithout(List<WorkItem> work, String setting) {
		note(work, Fate.NOT_FINISHED, setting);
	}

	public void goesOnWithout(String work) {
		goesOnWithout(List.of(new WorkItem(work, null)), "");
	}

	/** Notes a stop, a destroy method or a listener that threw during Spring's close. */
	public void closeFailed(String what, Throwable failure) {
		count(failure, what, Fate.FAILED, 1, false, "");
	}

	/** Takes the latest count of what an exit leaves on purpose in one place. */
	public void leftBehind(Object place, long count, String text) {
		count(List.of(place, Fate.LEFT_BEHIND), text, Fate.LEFT_BEHIND, count, false, "");
	}

	/**
	 * Takes the latest count of the items that a worker should have taken from a queue.
	 */
	public void leftInAQueue(Object queue, long count, String text) {
		count(queue, text, Fate.NOT_FINISHED, count, false, "");
	}

	public void doesNotCover(String what) {
		count(what, what, Fate.NOT_COVERED, 1, false, "");
	}

	/** Returns the work that is not listed yet, apart from loops and JVM hooks. */
	public List<WorkItem> unlisted(List<WorkItem> items) {
		Set<Thread> listed = listedThreads();
		listed.addAll(this.jvmHooks);
		return items.stream().filter((item) -> !item.isLoop() && !listed.contains(item.thread())).toList();
	}

	/** Notes a reply that was lost, unless its client has left for reasons of its own. */
	public void replyWasLost(WorkItem request, String how) {
		write(List.of(new Entry(request, request.name() + ", " + how, Fate.NOT_FINISHED, true, 1, "", "", null)));
	}

	/** Notes the non-daemon threads that end with the process, unless they are listed. */
	public void endWithTheProcess(List<Thread> threads) {
		Set<Thread> listed = listedThreads();
		write(threads.stream()
			.filter((thread) -> !listed.contains(thread))
			.map((thread) -> new Entry(new WorkItem("", thread), Text.reason("thread '" + thread.getName() + "'"),
					Fate.NOT_FINISHED, false, 1, "", "", null))
			.toList());
	}

	/** Takes the latest list of the loops that are still running. */
	public void leftRunning(List<WorkItem> loops) {
		Set<Thread> listed = listedThreads();
		write(this.ledger.entries()
			.filter((entry) -> entry.fate() == Fate.LEFT_RUNNING)
			.map((entry) -> entry.with(entry.fate(), false, 0))
			.toList());
		note(loops.stream().filter((loop) -> !listed.contains(loop.thread())).toList(), Fate.LEFT_RUNNING, "");
	}

	private Set<Thread> listedThreads() {
		return this.ledger.entries()
			.filter((entry) -> entry.fate() == Fate.CUT_OFF || entry.fate() == Fate.NOT_FINISHED)
			.flatMap((entry) -> Stream.ofNullable(entry.item().thread()))
			.collect(Collectors.toCollection(HashSet::new));
	}

	/**
	 * Counts streams that the exit has ended.
	 * @param setting what would have ended them sooner, if anything
	 */
	public void streamsEnded(long count, String setting) {
		count(new Object(), "", Fate.STREAM_ENDED, count, false, setting);
	}

	/** Takes the latest count of the tasks that never got out of one executor's queue. */
	void neverRan(TrackedSource executor, long count, boolean inferred) {
		String setting = this.ledger.entries()
			.filter((entry) -> entry.givenUp() != null && entry.givenUp().source() == executor)
			.map(Entry::setting)
			.findFirst()
			.orElse(executor.policy().setting());
		count(executor, executor.name, Fate.NEVER_RAN, count, inferred, setting);
	}

	/** Takes the latest count of the tasks that one executor has refused. */
	void refused(String executor, long count) {
		count(List.of(executor), executor, Fate.REFUSED, count, false, "");
	}

	private void count(Object id, String text, Fate fate, long count, boolean inferred, String setting) {
		if (count > 0 || this.ledger.has(id)) {
			write(List.of(new Entry(new WorkItem(id, text, null), text, fate, inferred, count, setting, "", null)));
		}
	}

	private void note(List<WorkItem> items, Fate fate, String setting) {
		write(entries(items, (item) -> fate, setting, null, null));
	}

	/**
	 * Only the first few entries say where their thread is, and how to name it as a loop,
	 * since that takes the reading of a stack.
	 * @param loops null if the work is not to be suggested as a loop
	 */
	private List<Entry> entries(List<WorkItem> items, Function<WorkItem, Fate> fate, String setting,
			@Nullable WorkSnapshot loops, @Nullable TrackedSource source) {
		List<Entry> entries = new ArrayList<>();
		for (WorkItem item : items) {
			boolean inFull = entries.size() < Text.MAX_DESCRIBED;
			boolean counts = item.isAwaitedInFull() || item.thread() == null || !this.jvmHooks.contains(item.thread());
			entries.add(new Entry(item, Text.reason(inFull ? item.toString() : item.name()), fate.apply(item), false,
					counts ? 1 : 0, setting,
					(inFull && loops != null) ? String.join("", loops.loopEntries(List.of(item))) : "",
					(source != null) ? new Ledger.GivenUp(source, false) : null));
		}
		return entries;
	}

	private void write(List<Entry> entries) {
		if (!entries.isEmpty()) {
			synchronized (this) {
				this.ledger = this.ledger.with(entries);
			}
		}
	}

}
