package dev.atexit;

/** Named exit codes. Those from 64 to 78 are the ones of BSD's {@code sysexits.h}. */
public final class ExitCodes {

	/** All went well. */
	public static final int SUCCESS = 0;

	/** A failure that has no exit code of its own. */
	public static final int FAILURE = 1;

	/** The default exit code of an abort. */
	public static final int ABORT = 3;

	/** The command line was wrong. */
	public static final int USAGE = 64;

	/** The input was malformed. */
	public static final int DATA_ERROR = 65;

	/** An input is missing or unreadable. */
	public static final int NO_INPUT = 66;

	/** A named user does not exist. */
	public static final int NO_USER = 67;

	/** A named host does not exist. */
	public static final int NO_HOST = 68;

	/** A service that is needed is unavailable. */
	public static final int UNAVAILABLE = 69;

	/** A fault in the program. */
	public static final int SOFTWARE = 70;

	/** The operating system failed a request. */
	public static final int OS_ERROR = 71;

	/** A system file is missing or malformed. */
	public static final int OS_FILE = 72;

	/** An output cannot be created. */
	public static final int CANNOT_CREATE = 73;

	/** Reading or writing failed. */
	public static final int IO_ERROR = 74;

	/** A passing failure: try again later. */
	public static final int TEMPORARY_FAILURE = 75;

	/** A peer broke the protocol. */
	public static final int PROTOCOL = 76;

	/** A permission is missing. */
	public static final int NO_PERMISSION = 77;

	/** The configuration is wrong. */
	public static final int CONFIG = 78;

	/** A hook failed, timed out or was skipped, or work was cut off. */
	public static final int HOOK_FAILED = SOFTWARE;

	/** The deadline passed. */
	public static final int DEADLINE_PASSED = 124;

	/** A signal's exit code is this plus its number. */
	public static final int SIGNAL_BASE = 128;

	/** Stands in for an exit code outside 0 to 255. */
	public static final int OUT_OF_RANGE = 255;

	private ExitCodes() {
	}

}
