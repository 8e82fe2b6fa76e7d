package dev.atexit.internal.work;

import java.util.List;

/** Hears how the wait for work goes. */
public interface WaitListener {

	/** Called after each look. With no items, the wait has nothing to wait for. */
	void waiting(Kind kind, List<WorkItem> items, long until);

	/** Called with what is given up on, and the setting, if any, that gives it longer. */
	void gaveUp(Leftovers leftovers, String setting);

	/** Called for work that is not awaited at all, and leaves the status alone. */
	void passedOver(String work);

	/** Tells whether an abort has made the wait pointless. */
	boolean isAborted();

}
