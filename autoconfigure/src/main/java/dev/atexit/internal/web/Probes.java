package dev.atexit.internal.web;

import java.util.ArrayList;
import java.util.List;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;
import org.springframework.util.StringUtils;

/** Tells the requests of Actuator's endpoints and of Kubernetes' probes from traffic. */
final class Probes {

	private final List<String> paths = new ArrayList<>(List.of("/livez", "/readyz"));

	/** It may follow the path of a servlet context, or of the management server. */
	private final String basePath;

	Probes(Environment environment) {
		String base = Binder.get(environment)
			.bind("management.endpoints.web.base-path", String.class)
			.orElse("/actuator");
		this.basePath = StringUtils.trimTrailingCharacter(base, '/');
		if (this.basePath.isEmpty()) {
			this.paths.addAll(List.of("/health", "/info", "/metrics", "/prometheus"));
		}
	}

	boolean include(String path, @Nullable String userAgent) {
		for (String own : this.paths) {
			if (path.startsWith(own) && endsSegment(path, own.length())) {
				return true;
			}
		}
		int start = this.basePath.isEmpty() ? -1 : path.indexOf(this.basePath);
		return (start >= 0 && endsSegment(path, start + this.basePath.length()))
				|| (userAgent != null && userAgent.startsWith("kube-probe/"));
	}

	private static boolean endsSegment(String path, int index) {
		return index == path.length() || path.charAt(index) == '/';
	}

}
