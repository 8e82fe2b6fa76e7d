package dev.atexit.process;

import java.io.IOException;

import jakarta.servlet.ServletException;
import org.apache.catalina.Valve;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.valves.ValveBase;

import org.springframework.boot.web.server.WebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Holds Tomcat up between the end of a request and the last write of its reply, as a busy
 * machine does. Only requests with the query {@code late} are held up.
 */
public final class LateReplies extends ValveBase implements WebServerFactoryCustomizer<WebServerFactory> {

	private final App.Action delay;

	private LateReplies(App.Action delay) {
		super(true);
		this.delay = delay;
	}

	public static App addTo(App app, App.Action delay) {
		return app.bean("lateReplies", LateReplies.class, () -> new LateReplies(delay));
	}

	/** Tomcat's factory is in another package on each Boot line. */
	@Override
	public void customize(WebServerFactory factory) {
		ReflectionUtils.invokeMethod(ClassUtils.getMethod(factory.getClass(), "addEngineValves", Valve[].class),
				factory, (Object) new Valve[] { this });
	}

	@Override
	public void invoke(Request request, Response response) throws IOException, ServletException {
		getNext().invoke(request, response);
		if (!request.isAsync() && "late".equals(request.getQueryString())) {
			this.delay.runUnchecked();
		}
	}

}
