package dev.atexit;

/** A piece of work that an exit waits for. See {@link ExitGate#hold}. */
public interface ExitHold extends AutoCloseable {

	/** Ends the hold. Any thread may call this, and a second call does nothing. */
	@Override
	void close();

}
