package dev.atexit.internal.web;

import org.springframework.boot.context.properties.bind.Binder;
import java.util.ArrayList;
import java.util.List;

import org.jspecify.annotations.Nullable;

import org.springframework.core.env.Environment;
import org.springframework.util.StringUtils;

/** Tells the requests of Actuator's endpoints and of Kubernetes' probes from traffic. */
final class Probes {

	private final List<String> paths = new ArrayList<>(List.of("/livez", "/readyz"));

	Probes(Environment environment) {
		String base = Binder.get(environment)
			.bind("management.endpoints.web.base-path", String.class)
			.orElse("/actuator");
		String path = StringUtils.trimTrailingCharacter(base, '/');
		this.paths.addAll(path.isEmpty() ? List.of("/health", "/info", "/metrics", "/prometheus") : List.of(path));
	}

	/** The path may begin with that of a servlet context, or of the management server. */
	boolean include(String path, @Nullable String userAgent) {
		for (String own : this.paths) {
			int start = path.indexOf(own);
			if (start >= 0 && (path.length() == start + own.length() || path.charAt(start + own.length()) == '/')) {
				return true;
			}
		}
		return userAgent != null && userAgent.startsWith("kube-probe/");
	}

}
