package dev.atexit.test;

import java.io.File;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/**
 * Ends a launched JVM once the test's own is gone. It is an agent, so that it runs from
 * before {@code main}, and it changes no class. It uses the JDK alone, since the
 * libraries in an executable jar are out of an agent's reach.
 */
final class ParentWatch {

	/** The system property that names the directory of {@link LaunchFiles}. */
	static final String DIRECTORY = "dev.atexit.test.directory";

	private static final long PAUSE_NANOS = 250_000_000;

	private ParentWatch() {
	}

	/** Takes the id of the test's process. */
	public static void premain(String parent) {
		Thread watch = new Thread(() -> endWith(Long.parseLong(parent)), "atexit-test-parent");
		watch.setDaemon(true);
		watch.start();
	}

	/** A process gets another parent as soon as its own dies, even by SIGKILL. */
	private static void endWith(long parent) {
		File directory = new File(System.getProperty(DIRECTORY));
		while (hasParent(parent)) {
			Thread.interrupted();
			LockSupport.parkNanos(PAUSE_NANOS);
		}
		try {
			ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly);
			Stream.ofNullable(directory.listFiles()).flatMap(Stream::of).forEach(File::delete);
			directory.delete();
		}
		finally {
			Runtime.getRuntime().halt(ChildProcess.KILLED);
		}
	}

	private static boolean hasParent(long pid) {
		try {
			return ProcessHandle.current().parent().filter((parent) -> parent.pid() == pid).isPresent();
		}
		catch (OutOfMemoryError ex) {
			return true; // The next check may find memory again.
		}
	}

}
