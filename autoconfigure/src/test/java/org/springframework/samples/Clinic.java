package org.springframework.samples;

import java.util.List;

import dev.atexit.AtExit;

/** A user's bean in a package of Spring's, as PetClinic has them. */
public record Clinic(List<String> ran) {

	@AtExit
	void close() {
		this.ran.add("clinic");
	}

}
