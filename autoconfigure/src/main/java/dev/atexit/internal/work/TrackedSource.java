package dev.atexit.internal.work;

import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;

import dev.atexit.internal.support.Nanos;

/**
 * One source, under its bean's name. A source that throws is reported, and is not asked
 * again. The reference is weak, so that no prototype bean is kept alive.
 */
public final class TrackedSource extends WeakReference<WorkSource> {

	public final String name;

	/** The usual kind of its work, which the preview shows. */
	public final WorkKind kind;

	final long number;

	private final Consumer<Throwable> onFailure;

	private volatile boolean hadABacklog;

	TrackedSource(String name, WorkKind kind, long number, WorkSource source, ReferenceQueue<WorkSource> gone,
			Consumer<Throwable> onFailure) {
		super(source, gone);
		this.name = name;
		this.kind = kind;
		this.number = number;
		this.onFailure = onFailure;
	}

	/** Asks the source, if it is of that type. */
	public <S, T> T ask(Class<S> type, Function<S, T> question, T otherwise) {
		WorkSource source = get();
		try {
			return type.isInstance(source) ? question.apply(type.cast(source)) : otherwise;
		}
		catch (RuntimeException | LinkageError ex) {
			clear();
			this.onFailure.accept(ex);
			return otherwise;
		}
	}

	<S> void tell(Class<S> type, Consumer<S> call) {
		ask(type, (source) -> {
			call.accept(source);
			return true;
		}, false);
	}

	public ShutdownPolicy policy() {
		return ask(WorkSource.class, WorkSource::policy, ShutdownPolicy.NONE);
	}

	List<WorkItem> read(WorkSnapshot snapshot) {
		List<WorkItem> items = ask(WorkSource.class, (source) -> source.items(snapshot), List.of());
		boolean queues = items.stream().anyMatch(WorkItem::isQueue);
		this.hadABacklog = queues || (this.hadABacklog && snapshot.waitBegan != Nanos.NEVER);
		return items;
	}

	/** Tells whether tasks wait for a thread now, or have done so during a wait. */
	boolean hasHadABacklog() {
		return this.hadABacklog;
	}

}
