package dev.atexit.internal.web;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

import dev.atexit.internal.context.SpringInternals;
import dev.atexit.internal.exit.WorkItem;
import dev.atexit.internal.exit.WorkSource;

import org.springframework.context.ApplicationContext;

/** The requests that the web server is serving. */
public final class Requests implements WorkSource {

	private final Set<Request> open = ConcurrentHashMap.newKeySet();

	private final ApplicationContext context;

	public Requests(ApplicationContext context) {
		this.context = context;
	}

	void began(Request request) {
		this.open.add(request);
	}

	void ended(Request request) {
		this.open.remove(request);
	}

	@Override
	public List<WorkItem> items() {
		List<WorkItem> items = new ArrayList<>();
		for (Request request : this.open) {
			try {
				items.add(request.describe());
			}
			catch (RuntimeException ex) {
				// It has just ended, and the server has recycled its objects.
			}
		}
		return items;
	}

	@Override
	public void abandon() {
		SpringInternals.skipJettysWait(this.context);
	}

	@Override
	public Kind kind() {
		return Kind.REQUESTS;
	}

}
