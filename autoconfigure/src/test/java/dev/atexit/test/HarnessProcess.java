package dev.atexit.test;

import java.nio.file.Path;

/**
 * Opens the process that {@link ExitTester#launch} uses to the tests of other packages.
 */
public class HarnessProcess extends ChildProcess {

	public HarnessProcess(Process process, Path output) {
		super(process, output);
	}

}
