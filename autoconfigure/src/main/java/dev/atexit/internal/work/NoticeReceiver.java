package dev.atexit.internal.work;

import java.util.List;
import java.util.Set;

import org.jspecify.annotations.Nullable;

/** Acts on the notices of an exit, and has no work of its own. */
public interface NoticeReceiver extends WorkSource {

	@Override
	default List<WorkItem> items(WorkSnapshot snapshot) {
		return List.of();
	}

	@Override
	default @Nullable WorkKind kind() {
		return null;
	}

	@Override
	void exiting(Set<ExitNotice> notices);

}
