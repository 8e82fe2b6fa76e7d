package dev.atexit.process;

/** Each pair of a web framework and a server. */
public enum WebStack {

	MVC_ON_TOMCAT("Tomcat", Part.SERVLET), MVC_ON_JETTY("Jetty", Part.JETTY), WEBFLUX_ON_NETTY("Netty", Part.REACTIVE),
	WEBFLUX_ON_TOMCAT("Tomcat", Part.SERVLET, Part.WEBFLUX), WEBFLUX_ON_JETTY("Jetty", Part.JETTY, Part.WEBFLUX);

	/** What the log calls its server. */
	public final String server;

	private final Part[] parts;

	WebStack(String server, Part... parts) {
		this.server = server;
		this.parts = parts;
	}

	public void applyTo(ChildJvmSupport jvms) {
		jvms.use(this.parts);
		jvms.use(Part.REACTOR);
		jvms.set("spring.main.web-application-type=" + (name().startsWith("MVC") ? "servlet" : "reactive"));
	}

}
