package dev.atexit.test;

import java.nio.file.Path;

import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.mockito.Mockito.mock;

class ChildProcessTests {

	/** Like a process on Windows, the mock does not support normal termination. */
	@Test
	void whereThereIsNoSigtermItSaysSo() {
		ChildProcess process = new ChildProcess(mock(Process.class), Path.of("output"));
		assertThatExceptionOfType(UnsupportedOperationException.class).isThrownBy(process::terminate)
			.withMessageContaining("There is no SIGTERM on");
	}

}
