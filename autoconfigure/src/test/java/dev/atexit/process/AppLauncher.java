package dev.atexit.process;

/**
 * The main class of a child JVM. The JVM links the public methods of its main class, and
 * those of {@link App} name the starter, which some children lack.
 */
public final class AppLauncher {

	private AppLauncher() {
	}

	public static void main(String[] arguments) throws Exception {
		App.main(arguments);
	}

}
