package dev.atexit.internal.exit;

import java.io.IOException;

/** A place to which the report goes. It may throw or block. */
public interface ReportOutput {

	/** Writes the report. A later one for the same exit corrects the earlier. */
	void write(ExitReport report) throws IOException;

	/** Names the output in a warning. */
	String description();

}
