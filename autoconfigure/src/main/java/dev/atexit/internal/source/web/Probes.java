package dev.atexit.internal.source.web;

import java.util.ArrayList;
import java.util.List;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;
import org.springframework.util.StringUtils;

/**
 * Tells the requests of Actuator's endpoints and of Kubernetes' probes from traffic. In
 * doubt a request is traffic: that costs a short wait, while the other mistake fails
 * requests.
 */
final class Probes {

	private static final String DEFAULT_BASE_PATH = "/actuator";

	private static final List<String> POLLED_ENDPOINTS = List.of("health", "info", "metrics", "prometheus");

	private final List<String> paths = new ArrayList<>();

	Probes(Environment environment) {
		Binder binder = Binder.get(environment);
		String servlet = path(binder, "spring.mvc.servlet.path", "");
		String base = path(binder, "management.endpoints.web.base-path", DEFAULT_BASE_PATH);
		this.paths.addAll(List.of(servlet + "/livez", servlet + "/readyz"));
		if (base.equals(DEFAULT_BASE_PATH)) {
			this.paths.add(servlet + base);
			return;
		}
		// The application may have routes of its own below a path such as /admin.
		for (String endpoint : POLLED_ENDPOINTS) {
			this.paths
				.add(servlet + base + path(binder, "management.endpoints.web.path-mapping." + endpoint, endpoint));
		}
	}

	/** Returns a path with a slash at its start and none at its end, or an empty one. */
	private static String path(Binder binder, String property, String fallback) {
		String path = binder.bind(property, String.class).orElse(fallback);
		return StringUtils.trimTrailingCharacter("/" + StringUtils.trimLeadingCharacter(path, '/'), '/');
	}

	/** Takes the part of a request's path that follows the context path. */
	boolean include(String path, @Nullable String userAgent) {
		for (String own : this.paths) {
			if (path.startsWith(own) && (path.length() == own.length() || path.charAt(own.length()) == '/')) {
				return true;
			}
		}
		return userAgent != null && userAgent.startsWith("kube-probe/");
	}

}
