package dev.atexit;

import java.io.IOException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;

import org.jspecify.annotations.Nullable;

/** Deletes as much of a file tree as it can, without following links. */
final class TreeDeleter extends SimpleFileVisitor<Path> {

	private @Nullable IOException firstFailure;

	private TreeDeleter() {
	}

	static void delete(Path root) throws IOException {
		TreeDeleter deleter = new TreeDeleter();
		Files.walkFileTree(root, deleter);
		if (deleter.firstFailure != null) {
			throw deleter.firstFailure;
		}
	}

	@Override
	public FileVisitResult preVisitDirectory(Path directory, BasicFileAttributes attributes) {
		// A Windows junction is a link that passes for a directory.
		if (attributes.isOther()) {
			remove(directory);
			return FileVisitResult.SKIP_SUBTREE;
		}
		return FileVisitResult.CONTINUE;
	}

	@Override
	public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
		return remove(file);
	}

	@Override
	public FileVisitResult visitFileFailed(Path file, IOException failure) {
		return remove(file);
	}

	@Override
	public FileVisitResult postVisitDirectory(Path directory, @Nullable IOException failure) {
		return remove(directory);
	}

	private FileVisitResult remove(Path path) {
		try {
			Files.deleteIfExists(path);
		}
		catch (IOException ex) {
			if (this.firstFailure == null) {
				this.firstFailure = ex;
			}
		}
		return FileVisitResult.CONTINUE;
	}

}
