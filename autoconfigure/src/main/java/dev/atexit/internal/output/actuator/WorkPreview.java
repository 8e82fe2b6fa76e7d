package dev.atexit.internal.output.actuator;

import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.atexit.internal.exit.ExitPreview;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.work.TaskQueue;
import dev.atexit.internal.work.TrackedSource;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSnapshot;
import org.jspecify.annotations.Nullable;

/**
 * Lists the work that an exit would wait for if it began now, one row for each bean. It
 * reads stacks one at a time, so as not to disturb the running application.
 */
record WorkPreview(WorkInFlight work, ExitPreview exit) {

	/** A row is a map, since no record can have a component named "wait". */
	List<Map<String, Object>> rows() {
		WorkSnapshot snapshot = this.work.snapshotWhileRunning();
		List<String> unwatched = this.work.unwatched();
		Map<String, List<TrackedSource>> beans = Stream
			.concat(this.work.beans().stream(), Stream.of(this.work.holds, this.work.background))
			.filter((source) -> source.kind != WorkKind.LOOP && !unwatched.contains(source.name))
			.collect(Collectors.groupingBy((source) -> source.name, LinkedHashMap::new, Collectors.toList()));
		List<Map<String, Object>> rows = new ArrayList<>();
		beans.values().forEach((sources) -> rows.add(rowOf(sources, snapshot)));
		unwatched.forEach((bean) -> rows.add(row(bean, "not watched", 0, 0, Duration.ZERO, List.of())));
		return rows;
	}

	private Map<String, Object> rowOf(List<TrackedSource> sources, WorkSnapshot snapshot) {
		// The caller's own request is no work that an exit would wait for.
		List<WorkItem> running = sources.stream()
			.flatMap((source) -> snapshot.openWorkOf(source).stream())
			.filter((item) -> !item.isQueue() && item.thread() != Thread.currentThread())
			.toList();
		long queued = sources.stream()
			.mapToLong((source) -> source.ask(TaskQueue.class, (queue) -> queue.queued(snapshot), 0L))
			.sum();
		TrackedSource newest = sources.get(sources.size() - 1);
		String kind = switch (newest.kind) {
			case TASK -> "task";
			case BACKGROUND -> "background thread";
			default -> "known work";
		};
		return row(newest.name, kind, running.size(), queued, this.exit.waitFor(newest), snapshot.loopEntries(running));
	}

	private static Map<String, Object> row(String name, String kind, long running, long queued, @Nullable Duration wait,
			List<String> loopEntries) {
		Map<String, Object> fields = new LinkedHashMap<>();
		fields.put("name", Text.line(name));
		fields.put("kind", kind);
		fields.put("running", running);
		fields.put("queued", queued);
		Optional.ofNullable(wait).ifPresent((time) -> fields.put("wait", time.toString()));
		fields.put("mayBeLoops", loopEntries.stream().map(Text::line).toList());
		return fields;
	}

}
