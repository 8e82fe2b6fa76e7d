package dev.atexit.internal.context;

import java.util.List;

import dev.atexit.internal.work.ShutdownPolicy;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkSource;

/** The requests of the web server, which Spring's close waits for by itself. */
public interface WebServerWork extends WorkSource {

	/** Returns the requests that have ended, but whose reply is still on its way out. */
	List<WorkItem> finishing();

	/**
	 * Called when Spring begins the server's graceful shutdown.
	 * @param endOfStreams when the open streams are to be ended at the latest
	 */
	void drainBegins(long endOfStreams);

	/** Ends the streams and the connections that are due. Called over and over. */
	void helpTheDrain();

	/** Called when the streams that are still open are about to be broken off. */
	void countOpenStreams();

	/** Called, on a thread of its own, when its last request turns out unable to end. */
	void abandon();

	@Override
	default ShutdownPolicy policy() {
		return ShutdownPolicy.of(ShutdownPolicy.Ending.DRAINS);
	}

}
