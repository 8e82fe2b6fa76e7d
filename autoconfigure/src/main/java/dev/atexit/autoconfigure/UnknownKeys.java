package dev.atexit.autoconfigure;

import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.stream.IntStream;

import dev.atexit.internal.support.Text;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.core.env.Environment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** Warns of each {@code atexit.*} key that is not known, and names the nearest one. */
record UnknownKeys(Set<String> known) {

	private static final Log logger = LogFactory.getLog("dev.atexit");

	private static final ConfigurationPropertyName ROOT = ConfigurationPropertyName.of("atexit");

	private static final ConfigurationPropertyName HOOKS = ROOT.append("hooks");

	void warn(Environment environment) {
		Set<String> warnings = new LinkedHashSet<>();
		for (ConfigurationPropertySource source : ConfigurationPropertySources.get(environment)) {
			if (source instanceof IterableConfigurationPropertySource names) {
				boolean variables = source.getUnderlyingSource() instanceof SystemEnvironmentPropertySource;
				names.stream()
					.filter(ROOT::isAncestorOf)
					.filter((name) -> !isKnown(name, variables) && !isEmpty(source.getConfigurationProperty(name)))
					.forEach((name) -> warnings.add("The property '" + name
							+ "' is unknown and has no effect. Did you mean '" + nearest(name) + "'?"));
			}
		}
		warnings.forEach((warning) -> logger.warn(Text.line(warning)));
	}

	/** A section of YAML with nothing in it arrives as a key with an empty value. */
	private static boolean isEmpty(@Nullable ConfigurationProperty property) {
		return property != null && property.getValue().toString().isEmpty();
	}

	private boolean isKnown(ConfigurationPropertyName name, boolean variable) {
		if (HOOKS.isAncestorOf(name)) {
			return name.getNumberOfElements() > 3
					&& name.getLastElement(ConfigurationPropertyName.Form.UNIFORM).equals("timeout");
		}
		if (name.isNumericIndex(name.getNumberOfElements() - 1)) {
			return isKnown(name.getParent(), variable); // One item of a list.
		}
		// In a variable, an underscore may stand for a dash as well as for a dot.
		return this.known.stream()
			.anyMatch((key) -> name.equals(ConfigurationPropertyName.of(key))
					|| (variable && name.toString().equals(key.replace('-', '.'))));
	}

	private String nearest(ConfigurationPropertyName name) {
		if (HOOKS.isAncestorOf(name) && !Text.relaxed(name.toString()).equals("atexithookstimeout")) {
			return ((name.getNumberOfElements() > 3) ? name.getParent() : name) + ".timeout";
		}
		String typed = Text.relaxed(name.toString());
		return this.known.stream()
			.min(Comparator.comparingInt((key) -> distance(typed, Text.relaxed(key))))
			.orElseThrow();
	}

	/** Counts the characters to add, drop or replace to turn one text into the other. */
	private static int distance(String from, String to) {
		int[] row = IntStream.rangeClosed(0, to.length()).toArray();
		for (int i = 1; i <= from.length(); i++) {
			int diagonal = row[0];
			row[0] = i;
			for (int j = 1; j <= to.length(); j++) {
				int replace = diagonal + ((from.charAt(i - 1) == to.charAt(j - 1)) ? 0 : 1);
				diagonal = row[j];
				row[j] = Math.min(replace, Math.min(row[j], row[j - 1]) + 1);
			}
		}
		return row[to.length()];
	}

}
