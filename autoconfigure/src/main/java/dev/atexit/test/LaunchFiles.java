package dev.atexit.test;

import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Optional;

import org.springframework.util.FileSystemUtils;

/**
 * The private directory through which a test and the application that it launched talk.
 */
record LaunchFiles(Path directory) {

	/** The port, or -1 for none, once the context has started. */
	static final String PORT = "port";

	/** It is there once the application is ready. */
	static final String READY = "ready";

	/** Why the application's exit cannot be tested. */
	static final String PROBLEM = "problem";

	/** What made the start fail, which may be too early for a report. */
	static final String FAILURE = "failure";

	/** What JaCoCo has recorded. */
	static final String COVERAGE = "coverage";

	/** The latest report of an exit that has ended. */
	static final String OUTCOME = "outcome";

	/** The test's question of how the exit stands, just before it kills the process. */
	static final String QUESTION = "question";

	/** The answer to that question. */
	static final String ANSWER = "answer";

	Path output() {
		return this.directory.resolve("output");
	}

	boolean has(String name) {
		return Files.exists(this.directory.resolve(name));
	}

	/** The other side sees the whole value, or none. */
	void write(String name, Serializable value) {
		try {
			Path next = this.directory.resolve(name + "." + Thread.currentThread().getId());
			try (ObjectOutputStream out = new ObjectOutputStream(Files.newOutputStream(next))) {
				out.writeObject(value);
			}
			Files.move(next, this.directory.resolve(name), StandardCopyOption.ATOMIC_MOVE);
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	<T> Optional<T> read(String name, Class<T> type) {
		if (!has(name)) {
			return Optional.empty();
		}
		try (ObjectInputStream in = new ObjectInputStream(Files.newInputStream(this.directory.resolve(name)))) {
			return Optional.of(type.cast(in.readObject()));
		}
		catch (IOException | ClassNotFoundException ex) {
			throw new IllegalStateException("Cannot read what the launched application wrote to " + this.directory, ex);
		}
	}

	void remove(String name) {
		FileSystemUtils.deleteRecursively(this.directory.resolve(name).toFile());
	}

	void delete() {
		try {
			FileSystemUtils.deleteRecursively(this.directory);
		}
		catch (IOException ex) {
			// A temporary file that is left over is no reason to fail a test.
		}
	}

}
