package dev.atexit.autoconfigure;

import dev.atexit.internal.source.web.OpenStreams;
import dev.atexit.internal.source.web.ReactiveRequestFilter;
import dev.atexit.internal.source.web.Requests;
import dev.atexit.internal.source.web.ServletRequestFilter;
import dev.atexit.internal.work.LossRecorder;

import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Tells the exit of requests, in the kind of web application that is present. */
final class RequestConfigurations {

	private RequestConfigurations() {
	}

	private static Requests requests(ExitAssembly assembly) {
		LossRecorder losses = assembly.work.losses();
		Requests requests = new Requests(assembly.context, assembly.work.gate(), assembly.exit.drainDelay,
				new OpenStreams(assembly.properties.streams().endAfter(), assembly.properties.backgroundWait(), losses),
				losses);
		assembly.serverStop.addServer(requests);
		return requests;
	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
	static class Servlet {

		@Bean
		ServletRequestFilter atExitRequestFilter(ExitAssembly atExitRuntime) {
			return new ServletRequestFilter(requests(atExitRuntime));
		}

	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
	static class Reactive {

		@Bean
		ReactiveRequestFilter atExitRequestFilter(ExitAssembly atExitRuntime) {
			return new ReactiveRequestFilter(requests(atExitRuntime));
		}

	}

}
