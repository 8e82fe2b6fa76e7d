package dev.atexit.internal.support;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;

import org.jspecify.annotations.Nullable;

/** Makes users' text safe for a line of a log or a message. */
public final class Text {

	public static final int MAX_LISTED = 10;

	/**
	 * How many pieces of work are described in full, which takes the reading of a stack
	 * for each.
	 */
	public static final int MAX_DESCRIBED = 32;

	private static final int MAX_REASON = 1000;

	private Text() {
	}

	/** Turns controls and line breaks into spaces, and lone surrogates into U+FFFD. */
	public static String line(String text) {
		StringBuilder line = new StringBuilder(text.length());
		for (int i = 0; i < text.length(); i = text.offsetByCodePoints(i, 1)) {
			int c = text.codePointAt(i);
			line.appendCodePoint(switch (Character.getType(c)) {
				case Character.CONTROL, Character.LINE_SEPARATOR, Character.PARAGRAPH_SEPARATOR -> ' ';
				case Character.SURROGATE -> 0xFFFD;
				default -> c;
			});
		}
		return line.toString();
	}

	/** Lists the first items on one line, equal ones once, and counts the rest. */
	public static String list(List<?> items) {
		Repeats repeats = new Repeats();
		int listed = 0;
		for (Object item : items) {
			if ((listed >= MAX_DESCRIBED && !(item instanceof String))
					|| !repeats.add(String.valueOf(item), MAX_LISTED)) {
				break;
			}
			listed++;
		}
		return line(String.join(", ", repeats.entries())
				+ ((listed < items.size()) ? " and " + (items.size() - listed) + " more" : ""));
	}

	/** Returns a clean line of at most 1000 characters. A missing reason is empty. */
	public static String reason(@Nullable String text) {
		return (text != null) ? cut(text, MAX_REASON) : "";
	}

	/** Describes an exception, even one whose {@code getMessage} throws. */
	public static String of(Throwable failure) {
		try {
			return reason(failure.toString());
		}
		catch (RuntimeException | StackOverflowError ex) {
			return failure.getClass().getName();
		}
	}

	/** Returns a clean line of at most that many characters. */
	public static String cut(String text, int limit) {
		return line((text.length() <= limit) ? text
				: text.substring(0, limit - (Character.isHighSurrogate(text.charAt(limit - 1)) ? 1 : 0)));
	}

	/** Returns a number with its noun, such as "1 hook" or "2 hooks". */
	public static String count(long number, String noun) {
		return number + " " + noun + ((number == 1) ? "" : "s");
	}

	public static String time(Duration time) {
		long millis = TimeUnit.MILLISECONDS.convert(time);
		return (millis < 1000) ? millis + " ms" : millis / 1000 + "." + millis % 1000 / 100 + " s";
	}

	/** Returns the letters and digits in lower case, as relaxed binding does. */
	public static String relaxed(String name) {
		StringBuilder relaxed = new StringBuilder(name.length());
		name.codePoints()
			.filter(Character::isLetterOrDigit)
			.map(Character::toLowerCase)
			.forEach(relaxed::appendCodePoint);
		return relaxed.toString();
	}

}
