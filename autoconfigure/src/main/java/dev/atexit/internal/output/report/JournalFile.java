package dev.atexit.internal.output.report;

import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * The journal's lines on disk. A line is only ever appended, or dropped by an atomic
 * rename, under a lock on a file beside it; so a kill or a second process loses none.
 */
final class JournalFile {

	private static final Pattern RECORD_START = Pattern.compile("\\{\"atexit\":[0-9]+,");

	private static final int HEAD = 4096;

	/** A file lock belongs to the whole process, so its threads take turns first. */
	private static final Object PROCESS_LOCK = new Object();

	private final Path path;

	JournalFile(Path path) {
		this.path = path.toAbsolutePath();
	}

	void append(String line) throws IOException {
		locked((file) -> {
			try (RandomAccessFile out = new RandomAccessFile(file.toFile(), "rw")) {
				out.seek(Math.max(0, out.length() - 1));
				int last = out.read();
				boolean torn = last != -1 && last != '\n';
				out.write(((torn ? "\n" : "") + line + "\n").getBytes(StandardCharsets.UTF_8));
				out.getFD().sync();
			}
		});
	}

	List<String> read() throws IOException {
		return lines(Files.readAllBytes(this.path));
	}

	void remove(Predicate<String> unwanted) throws IOException {
		locked((file) -> {
			Path next = file.resolveSibling(file.getFileName() + ".next");
			// A copy, so that it has the journal's permissions.
			Files.copy(file, next, StandardCopyOption.REPLACE_EXISTING, StandardCopyOption.COPY_ATTRIBUTES);
			try (FileOutputStream out = new FileOutputStream(next.toFile())) {
				out.write(read().stream()
					.filter(unwanted.negate())
					.map((line) -> line + "\n")
					.collect(Collectors.joining())
					.getBytes(StandardCharsets.UTF_8));
				out.getFD().sync();
			}
			Files.move(next, file, StandardCopyOption.ATOMIC_MOVE);
		});
	}

	private void locked(Change change) throws IOException {
		Path file = this.path;
		if (Files.exists(file)) {
			file = file.toRealPath();
			checkIsJournal(file);
		}
		else if (Files.notExists(file.resolveSibling(""))) {
			Files.createDirectories(file.resolveSibling(""));
		}
		synchronized (PROCESS_LOCK) {
			try (FileChannel lock = FileChannel.open(file.resolveSibling(file.getFileName() + ".lock"),
					StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
				lock.lock();
				change.apply(file);
			}
		}
	}

	/**
	 * Throws unless the file is a journal. A journal begins with a record, apart from
	 * lines that were cut off too early to be recognised as one.
	 */
	private static void checkIsJournal(Path file) throws IOException {
		if (!Files.isRegularFile(file)) {
			throw new IOException("it is not a regular file");
		}
		try (InputStream in = Files.newInputStream(file)) {
			for (String line : lines(in.readNBytes(HEAD))) {
				Matcher start = RECORD_START.matcher(line);
				if (start.lookingAt()) {
					return;
				}
				if (!start.hitEnd()) {
					throw new IOException("the file holds something other than a journal, and is left as it is");
				}
			}
		}
	}

	private static List<String> lines(byte[] bytes) {
		String text = new String(bytes, StandardCharsets.UTF_8);
		return (text.startsWith("\uFEFF") ? text.substring(1) : text).lines()
			.map(String::strip)
			.filter((line) -> !line.isEmpty())
			.toList();
	}

	@Override
	public String toString() {
		return this.path.toString();
	}

	private interface Change {

		void apply(Path file) throws IOException;

	}

}
