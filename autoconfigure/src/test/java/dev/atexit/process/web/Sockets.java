package dev.atexit.process.web;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

import org.springframework.context.annotation.Bean;
import org.springframework.web.reactive.handler.SimpleUrlHandlerMapping;
import org.springframework.web.reactive.socket.WebSocketHandler;
import org.springframework.web.socket.WebSocketSession;
import org.springframework.web.socket.config.annotation.EnableWebSocket;
import org.springframework.web.socket.config.annotation.WebSocketConfigurer;
import org.springframework.web.socket.config.annotation.WebSocketHandlerRegistry;
import org.springframework.web.socket.handler.TextWebSocketHandler;

import static dev.atexit.process.App.say;

/** WebSockets and their like, which say when they are open and then nothing. */
final class Sockets {

	private Sockets() {
	}

	/** Connects, and returns the code with which the server closes. */
	static CompletableFuture<Integer> closeCodeOf(URI uri) {
		CompletableFuture<Integer> code = new CompletableFuture<>();
		HttpClient.newHttpClient()
			.newWebSocketBuilder()
			.buildAsync(URI.create("ws://" + uri.getAuthority() + uri.getPath()), new WebSocket.Listener() {

				@Override
				public CompletionStage<?> onClose(WebSocket socket, int status, String reason) {
					code.complete(status);
					return code;
				}

				@Override
				public void onError(WebSocket socket, Throwable failure) {
					code.completeExceptionally(failure);
				}

			})
			.join();
		return code;
	}

	static class Reactive {

		@Bean
		SimpleUrlHandlerMapping sockets() {
			WebSocketHandler handler = (session) -> session.receive().doOnSubscribe((open) -> say("open")).then();
			return new SimpleUrlHandlerMapping(Map.of("/socket", handler), -1);
		}

	}

	@EnableWebSocket
	static class SockJs implements WebSocketConfigurer {

		@Override
		public void registerWebSocketHandlers(WebSocketHandlerRegistry registry) {
			registry.addHandler(new TextWebSocketHandler() {

				@Override
				public void afterConnectionEstablished(WebSocketSession session) {
					say("open");
				}

			}, "/socket").withSockJS();
		}

	}

}
