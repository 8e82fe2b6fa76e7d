package dev.atexit.internal.support;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * Says equal entries once, with a count. Entries are equal if only their threads and line
 * numbers differ.
 */
public final class Repeats {

	private static final Pattern THREAD = Pattern.compile(" on thread '[^']*'");

	private static final Pattern LINE_NUMBER = Pattern.compile("(?<=\\.\\w{1,6}):\\d+(?=\\) on thread)");

	private final Map<String, List<String>> groups = new LinkedHashMap<>();

	Repeats() {
	}

	public static List<String> fold(List<String> entries) {
		Repeats repeats = new Repeats();
		entries.forEach((entry) -> repeats.add(entry, Integer.MAX_VALUE));
		return repeats.entries();
	}

	/** Adds an entry, unless that would make more groups than these. */
	boolean add(String entry, int mostGroups) {
		String key = THREAD.matcher(LINE_NUMBER.matcher(entry).replaceAll("")).replaceAll("");
		if (this.groups.size() == mostGroups && !this.groups.containsKey(key)) {
			return false;
		}
		return this.groups.computeIfAbsent(key, (first) -> new ArrayList<>()).add(entry);
	}

	List<String> entries() {
		return this.groups.values()
			.stream()
			.map((group) -> (group.size() == 1) ? group.get(0)
					: group.size() + " times " + THREAD.matcher(group.get(0)).replaceAll(""))
			.toList();
	}

}
