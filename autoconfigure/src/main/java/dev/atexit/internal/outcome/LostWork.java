package dev.atexit.internal.outcome;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

import dev.atexit.internal.support.Text;
import dev.atexit.internal.work.AbandonedWork;
import dev.atexit.internal.work.LostTaskCounter;
import dev.atexit.internal.work.NamedLoops;
import dev.atexit.internal.work.WaitSettings;
import dev.atexit.internal.work.WorkItem;
import org.jspecify.annotations.Nullable;

/**
 * The work that an exit has not seen the end of, in words. Each piece of work is listed
 * once, under the worst that is known of it.
 */
public final class LostWork {

	/**
	 * The keys of these maps are the {@link WorkItem#identity} of the work, or its text
	 * where there is no item.
	 */
	private final Map<Object, String> cutOff = new LinkedHashMap<>();

	private final Map<Object, String> notFinished = new LinkedHashMap<>();

	/** The tasks that were running when the shutdown code began ahead of the close. */
	private final Map<Object, String> toldToStop = new LinkedHashMap<>();

	private final Set<Thread> threads = new HashSet<>();

	private final Set<String> loopEntries = new LinkedHashSet<>();

	private final Set<String> advice = new LinkedHashSet<>();

	private final List<Unfinished> children = new ArrayList<>();

	private List<LostTaskCounter.LostTasks> lostTasks = List.of();

	private List<String> loops = List.of();

	private long streamsEnded;

	private @Nullable String heldUpBy;

	/** Notes work that was cut off, and the setting, if any, that gives it longer. */
	public synchronized void cut(String work, String setting) {
		String text = Text.reason(work) + remedy(setting);
		this.cutOff.put(text, text);
	}

	/** Notes work that the exit has stopped waiting for. */
	public void gaveUpOn(AbandonedWork work, String setting) {
		Map<Object, String> cut = describe(withoutQueues(work.cutOff()));
		// Background work that is given up on together with other work gets the advice to
		// raise the background wait, since that is its own limit.
		notFinished(withoutQueues(work.notFinished()),
				(work.cutOff().isEmpty() && setting.equals(WaitSettings.DEADLINE)) ? setting
						: WaitSettings.BACKGROUND_WAIT);
		synchronized (this) {
			cut.forEach((key, text) -> this.cutOff.put(key, text + remedy(setting)));
			work.cutOff().forEach((item) -> this.threads.add(item.thread()));
			this.loopEntries.addAll(work.loopEntries());
		}
	}

	/**
	 * Notes work that does not change the exit code, but keeps the exit from being clean.
	 */
	public void notFinished(List<WorkItem> work, String setting) {
		Map<Object, String> names = describe(work);
		synchronized (this) {
			names.forEach((key, text) -> this.notFinished.put(key, text + remedy(setting)));
			work.forEach((item) -> this.threads.add(item.thread()));
		}
	}

	public synchronized void notFinished(String what) {
		this.notFinished.put(what, Text.reason(what));
	}

	/** Returns the threads of that work, or of its first hundred items. */
	public synchronized List<Thread> threadsNotFinished() {
		return this.notFinished.keySet()
			.stream()
			.filter(Thread.class::isInstance)
			.map(Thread.class::cast)
			.limit(100)
			.toList();
	}

	/** Takes back {@link #notFinished} for the work of one thread. */
	public synchronized void finishedAfterAll(Thread thread) {
		this.notFinished.remove(thread);
		this.threads.remove(thread);
	}

	/** Notes the non-daemon threads that end with the process, unless they are listed. */
	public synchronized void stillRunning(List<Thread> leftovers) {
		leftovers.stream()
			.filter(this.threads::add)
			.forEach((thread) -> this.notFinished.put(thread, Text.reason("thread '" + thread.getName() + "'")));
	}

	/**
	 * Notes the tasks that were running when the shutdown code began. They are reported,
	 * since such a task may have been a job that the shutdown code broke.
	 */
	public synchronized void toldToStop(Map<Object, String> tasks, List<String> entries) {
		tasks.forEach((key, text) -> this.toldToStop.put(key,
				text + ", which was still running when the application's shutdown code began"));
		this.loopEntries.addAll(entries);
	}

	/**
	 * Names each item. Only the first few names say where the item's thread is, since
	 * that takes the reading of a stack.
	 */
	public static Map<Object, String> describe(List<WorkItem> items) {
		Map<Object, String> names = new LinkedHashMap<>();
		for (WorkItem item : items) {
			// Two requests may be alike in all that is known of them.
			names.put(names.containsKey(item.identity()) ? new Object() : item.identity(),
					Text.reason((names.size() < Text.MAX_LISTED) ? item.toString() : item.name()));
		}
		return names;
	}

	/** Queued tasks may still run. They are counted at the end if they have not. */
	private static List<WorkItem> withoutQueues(List<WorkItem> items) {
		return items.stream().filter((item) -> item.role() != WorkItem.Role.QUEUED_TASKS).toList();
	}

	private static String remedy(String setting) {
		return setting.isEmpty() ? ""
				: " (" + (setting.contains("=") ? "set " : "raise ") + setting + " to give it longer)";
	}

	/** Takes the latest count of the tasks that never ran. */
	public synchronized void setTasksThatNeverRan(List<LostTaskCounter.LostTasks> tasks) {
		this.lostTasks = tasks;
	}

	/**
	 * Takes the loops that are still running, which affect neither the exit code nor
	 * whether the exit is clean.
	 */
	public void leftRunning(List<WorkItem> loops) {
		List<WorkItem> unlisted;
		synchronized (this) {
			unlisted = loops.stream().filter((loop) -> !this.threads.contains(loop.thread())).toList();
		}
		List<String> names = List.copyOf(describe(unlisted).values());
		synchronized (this) {
			this.loops = names;
		}
	}

	public synchronized void streamsEnded(long count) {
		this.streamsEnded += count;
	}

	public synchronized void advise(String sentence) {
		this.advice.add(sentence);
	}

	public synchronized void heldUpBy(@Nullable String place) {
		this.heldUpBy = place;
	}

	synchronized void childEnded(Unfinished child) {
		this.children.add(child);
	}

	synchronized boolean hasCutOff() {
		return !this.cutOff.isEmpty() || !lostTasks(false).isEmpty()
				|| this.children.stream().anyMatch((child) -> !child.cutOff().isEmpty());
	}

	synchronized boolean hasNotFinished() {
		return !this.notFinished.isEmpty() || !this.toldToStop.isEmpty() || !lostTasks(true).isEmpty()
				|| this.children.stream().anyMatch((child) -> !child.notFinished().isEmpty());
	}

	private List<String> lostTasks(boolean refused) {
		return this.lostTasks.stream()
			.filter((lost) -> lost.refused() == refused)
			.map((lost) -> Text.line(refused
					? Text.count(lost.count(), "task") + " that '" + lost.executor() + "' refused, since it had stopped"
					: Text.count(lost.count(), "queued task") + " of '" + lost.executor() + "', which never ran"
							+ remedy(lost.setting()).replace(" it longer", " the queue longer")))
			.toList();
	}

	synchronized Unfinished summary() {
		Map<Object, String> named = new LinkedHashMap<>(this.notFinished);
		named.putAll(this.toldToStop);
		named.keySet().removeAll(this.cutOff.keySet());
		List<String> sentences = new ArrayList<>(this.advice);
		if (!this.loopEntries.isEmpty() && !(named.isEmpty() && this.cutOff.isEmpty())) {
			sentences.add(adviceOnLoops(List.copyOf(this.loopEntries)));
		}
		if (!this.cutOff.keySet().containsAll(this.toldToStop.keySet())) {
			sentences.add("If it is a job and not a loop, raise " + WaitSettings.BACKGROUND_WAIT
					+ " so that it ends before the shutdown code begins");
		}
		return new Unfinished(join(lostTasks(false), this.cutOff.values(), Unfinished::cutOff),
				join(lostTasks(true), named.values(), Unfinished::notFinished), this.heldUpBy,
				join(List.of(), this.loops, Unfinished::loops),
				this.lostTasks.stream().mapToLong(LostTaskCounter.LostTasks::count).sum()
						+ this.children.stream().mapToLong(Unfinished::tasksDropped).sum(),
				this.streamsEnded + this.children.stream().mapToLong(Unfinished::streamsEnded).sum(),
				join(List.of(), sentences, Unfinished::advice));
	}

	private List<String> join(List<String> first, Collection<String> own, Function<Unfinished, List<String>> ofChild) {
		return Stream.of(first.stream(), own.stream(), this.children.stream().map(ofChild).flatMap(List::stream))
			.flatMap(Function.identity())
			.toList();
	}

	public static String adviceOnLoops(List<String> entries) {
		return Text.line("If that work is a loop, the exit need not wait for it. Add this line: " + NamedLoops.PROPERTY
				+ "=" + String.join(",", entries));
	}

}
