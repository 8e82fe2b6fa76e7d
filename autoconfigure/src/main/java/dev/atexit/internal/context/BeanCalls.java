package dev.atexit.internal.context;

import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;

/** The stops of beans that a close has begun, and not seen the end of. */
public final class BeanCalls {

	private final Set<Call> open = new CopyOnWriteArraySet<>();

	Call begin(String name) {
		Call call = new Call(name);
		this.open.add(call);
		return call;
	}

	List<String> awaited() {
		return this.open.stream()

			.map((call) -> "the stop of the bean '" + call.name + "'")
			.toList();
	}

	/** Returns what was awaited, and no longer is. */
	List<String> giveUp() {
		List<String> awaited = awaited();
		this.open.clear();
		return awaited;
	}

	final class Call {

		private final String name;

		private Call(String name) {
			this.name = name;
		}

		void end() {
			BeanCalls.this.open.remove(this);
		}

	}

}
