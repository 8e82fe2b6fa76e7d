package dev.atexit.process.components;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.util.List;
import java.util.concurrent.CompletionStage;

import dev.atexit.ExitPhase;
import dev.atexit.HookOptions;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import org.junit.jupiter.api.Test;

import org.springframework.context.event.EventListener;
import org.springframework.messaging.simp.SimpMessagingTemplate;
import org.springframework.messaging.simp.config.MessageBrokerRegistry;
import org.springframework.web.socket.config.annotation.EnableWebSocketMessageBroker;
import org.springframework.web.socket.config.annotation.StompEndpointRegistry;
import org.springframework.web.socket.config.annotation.WebSocketMessageBrokerConfigurer;
import org.springframework.web.socket.messaging.SessionSubscribeEvent;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** Spring's simple STOMP broker, with a client on a WebSocket. */
class StompComponentTests extends ChildJvmSupport {

	@Test
	void aStompBroadcastReachesItsClientsOnlyBeforeTheDrain() throws Exception {
		use(Part.SERVLET, Part.WEBSOCKET, Part.ACTUATOR);
		ChildJvm child = run((app) -> {
			for (ExitPhase phase : List.of(ExitPhase.BEFORE_DRAIN, ExitPhase.AFTER_DRAIN)) {
				app.hook(phase.name(), HookOptions.defaults().phase(phase), (exit) -> {
					Stomp.broadcast(app, phase.name());
					App.awaitFile("go on");
				});
			}
			app.source(Stomp.class).serve();
		});
		StringBuffer received = new StringBuffer();
		WebSocket socket = HttpClient.newHttpClient()
			.newWebSocketBuilder()
			.buildAsync(URI.create("ws://" + child.request("/").build().uri().getAuthority() + "/stomp"),
					new WebSocket.Listener() {

						@Override
						public CompletionStage<?> onText(WebSocket from, CharSequence text, boolean last) {
							received.append(text);
							return WebSocket.Listener.super.onText(from, text, last);
						}

					})
			.join();
		socket.sendText("CONNECT\naccept-version:1.2\n\n\0", true).join();
		child.awaitThat("it connects", () -> received.toString().contains("CONNECTED"));
		socket.sendText("SUBSCRIBE\nid:1\ndestination:/topic/news\n\n\0", true).join();
		child.awaitSaid("subscribed")
			.signal("TERM")
			.awaitThat("it broadcasts", () -> received.toString().contains("BEFORE_DRAIN"))
			.createFile("go on")
			.endsWith(143, "subscribed");
		assertThat(received.toString()).doesNotContain("AFTER_DRAIN");
	}

	@EnableWebSocketMessageBroker
	static class Stomp implements WebSocketMessageBrokerConfigurer {

		static void broadcast(App app, String news) {
			app.context().getBean(SimpMessagingTemplate.class).convertAndSend("/topic/news", news);
		}

		@EventListener(SessionSubscribeEvent.class)
		void subscribed() throws InterruptedException {
			// The broker takes the subscription on another thread.
			Thread.sleep(500);
			say("subscribed");
		}

		@Override
		public void registerStompEndpoints(StompEndpointRegistry registry) {
			registry.addEndpoint("/stomp");
		}

		@Override
		public void configureMessageBroker(MessageBrokerRegistry registry) {
			registry.enableSimpleBroker("/topic");
		}

	}

}
