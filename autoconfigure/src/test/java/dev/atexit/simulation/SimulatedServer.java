package dev.atexit.simulation;

import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

import dev.atexit.internal.context.WebServerWork;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkSnapshot;
import dev.atexit.simulation.SimulatedThread.Doing;

/**
 * Stands in for Tomcat. A thread writes the end of its reply after the request has ended,
 * and may look like that once more when the client closes the connection.
 */
final class SimulatedServer implements WebServerWork {

	private final Map<Object, Thread> requests = new LinkedHashMap<>();

	private final Set<Thread> replying = new LinkedHashSet<>();

	private final SimulatedMachine machine;

	SimulatedServer(SimulatedMachine machine) {
		this.machine = machine;
	}

	void serve(Runnable request) {
		this.machine.start("http", true, () -> {
			this.requests.put(request, Thread.currentThread());
			request.run();
			SimulatedThread.does(Doing.LIBRARY_CODE);
			this.requests.remove(request);
			reply(this.machine.pick(2) * this.machine.pick(600));
			this.machine.sleep(this.machine.pick(6));
			reply(1 + this.machine.pick(5));
		});
	}

	private void reply(int millis) throws InterruptedException {
		this.replying.add(Thread.currentThread());
		this.machine.sleep(millis);
		this.replying.remove(Thread.currentThread());
	}

	boolean isIdle() {
		return this.requests.isEmpty();
	}

	@Override
	public List<WorkItem> items(WorkSnapshot snapshot) {
		this.machine.mayStall();
		return this.requests.entrySet()
			.stream()
			.map((open) -> new WorkItem(open.getKey(), "a request at " + Nanos.now(), open.getValue()))
			.toList();
	}

	@Override
	public List<WorkItem> finishing() {
		this.machine.mayStall();
		return this.replying.stream().map((thread) -> new WorkItem("the end of a reply", thread)).toList();
	}

	@Override
	public void drainBegins(long endOfStreams) {
		// It has no streams.
	}

	@Override
	public void helpTheDrain() {
		// It has no streams.
	}

	@Override
	public void countOpenStreams() {
		// It has no streams.
	}

	@Override
	public void abandon() {
		// It has no wait to skip.
	}

}
