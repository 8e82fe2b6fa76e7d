package dev.atexit.internal.abort;

import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Instant;

import dev.atexit.Abort;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.support.Machine;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.ThreadStack;

/** The text file that an abort leaves behind. */
final class CrashReport {

	private CrashReport() {
	}

	static void write(Path directory, Abort abort, HookRegistry registry) throws IOException {
		long pid = ProcessHandle.current().pid();
		Instant now = Instant.now();
		Path file = Files.createDirectories(directory).resolve("abort-" + pid + "-" + now.toEpochMilli() + ".txt");
		try (PrintWriter out = new PrintWriter(new OutputStreamWriter(
				Files.newOutputStream(file, StandardOpenOption.CREATE_NEW), StandardCharsets.UTF_8))) {
			out.println("Process " + pid + " aborted at " + now);
			out.println("Reason: " + abort.reason());
			out.flush();
			abort.failure().ifPresent((failure) -> {
				out.println();
				out.println("Failure:");
				failure.printStackTrace(out);
			});
			out.println();
			out.println("Threads:");
			Machine.current().stacks().keySet().forEach((thread) -> out.println(ThreadStack.of(thread)));
			out.flush();
			out.println();
			out.println("Pending hooks:");
			registry.pendingHooks()
				.forEach((hook) -> out
					.println(hook.options().getPhase() + " " + Text.line(hook.name()) + " (" + hook.type() + ")"));
			if (out.checkError()) {
				throw new IOException("writing to " + file + " failed");
			}
		}
	}

}
