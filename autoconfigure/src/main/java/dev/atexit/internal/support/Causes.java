package dev.atexit.internal.support;

import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/** Searches a throwable's chain of causes. */
public final class Causes {

	/** A chain can be a loop. */
	private static final int MAX_DEPTH = 100;

	private Causes() {
	}

	public static Stream<Throwable> of(Throwable failure) {
		return Stream.iterate(failure, Objects::nonNull, Throwable::getCause).limit(MAX_DEPTH);
	}

	public static <T> Optional<T> find(Throwable failure, Class<T> type) {
		return of(failure).filter(type::isInstance).map(type::cast).findFirst();
	}

	public static boolean has(Throwable failure, Class<?> type) {
		return find(failure, type).isPresent();
	}

}
