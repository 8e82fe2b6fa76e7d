package dev.atexit.internal.output.report;

import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStreamWriter;
import java.io.RandomAccessFile;
import java.io.Writer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Iterator;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The journal's lines on disk. A line is only ever appended, or dropped by an atomic
 * rename, under a lock on a file beside it; so a kill or a second process loses none.
 */
final class JournalFile {

	private static final Pattern RECORD_START = Pattern.compile("\\{\"atexit\":[0-9]+,");

	private static final int HEAD = 4096;

	/** A hundred runs of one application take about 0.1 MB. */
	private static final long MAX_MEGABYTES = 16;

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

	void forEachLine(Consumer<String> action) throws IOException {
		try (InputStream in = Files.newInputStream(this.path)) {
			lines(in).forEach(action);
		}
	}

	void remove(Predicate<String> unwanted) throws IOException {
		locked((file) -> {
			Path next = file.resolveSibling(file.getFileName() + ".next");
			// A copy, so that it has the journal's permissions.
			Files.copy(file, next, StandardCopyOption.REPLACE_EXISTING, StandardCopyOption.COPY_ATTRIBUTES);
			try (InputStream in = Files.newInputStream(file);
					FileOutputStream out = new FileOutputStream(next.toFile())) {
				Writer text = new OutputStreamWriter(out, StandardCharsets.UTF_8);
				for (Iterator<String> kept = lines(in).filter(unwanted.negate()).iterator(); kept.hasNext();) {
					text.append(kept.next()).append('\n');
				}
				text.flush();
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
		if (Files.size(file) > MAX_MEGABYTES << 20) {
			throw new IOException("it has " + Files.size(file) + " bytes, which is more than the limit of "
					+ MAX_MEGABYTES + " MB, and is left as it is");
		}
		try (InputStream in = Files.newInputStream(file)) {
			for (String line : lines(new ByteArrayInputStream(in.readNBytes(HEAD))).toList()) {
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

	private static Stream<String> lines(InputStream in) {
		return new BufferedReader(new InputStreamReader(in, StandardCharsets.UTF_8)).lines()
			.map((line) -> (line.startsWith("\uFEFF") ? line.substring(1) : line).strip())
			.filter((line) -> !line.isEmpty());
	}

	@Override
	public String toString() {
		return this.path.toString();
	}

	private interface Change {

		void apply(Path file) throws IOException;

	}

}
