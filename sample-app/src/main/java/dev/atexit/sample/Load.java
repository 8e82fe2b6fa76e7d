package dev.atexit.sample;

import java.io.BufferedReader;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The clients of {@code kubernetes-trial.sh}. They write HTTP by hand, because an HTTP
 * client would retry, and so hide, a request whose connection has been closed.
 */
public final class Load {

	private static final int CLIENTS_OF_EACH_KIND = 4;

	private static final int TIMEOUT_MILLIS = 10_000;

	private static final byte[] REQUEST = ("POST /orders HTTP/1.1\r\nHost: orders\r\nContent-Length: 9\r\n"
			+ "Content-Type: application/x-www-form-urlencoded\r\n\r\nitem=book")
		.getBytes(StandardCharsets.US_ASCII);

	private final AtomicInteger sent = new AtomicInteger();

	private final AtomicInteger failed = new AtomicInteger();

	private final InetSocketAddress service;

	private Load(InetSocketAddress service) {
		this.service = service;
	}

	/** Takes the service's address, its port, and the seconds after which to stop. */
	public static void main(String[] args) throws InterruptedException {
		Load load = new Load(new InetSocketAddress(args[0], Integer.parseInt(args[1])));
		for (Kind kind : List.of(new Kind(true, 40), new Kind(true, 250), new Kind(false, 100))) {
			for (int i = 0; i < CLIENTS_OF_EACH_KIND; i++) {
				Thread client = new Thread(() -> load.send(kind));
				client.setDaemon(true);
				client.start();
			}
		}
		for (int second = Integer.parseInt(args[2]); second > 0; second--) {
			Thread.sleep(1000);
			System.out.println(load.failed + " of " + load.sent + " requests failed");
		}
	}

	private void send(Kind kind) {
		while (!Thread.currentThread().isInterrupted()) {
			try (Socket socket = new Socket()) {
				pause(kind);
				socket.connect(this.service, TIMEOUT_MILLIS);
				socket.setSoTimeout(TIMEOUT_MILLIS);
				BufferedReader replies = new BufferedReader(
						new InputStreamReader(socket.getInputStream(), StandardCharsets.ISO_8859_1));
				while (order(socket, replies) && kind.keepsItsConnection()) {
					pause(kind);
				}
			}
			catch (IOException ex) {
				this.sent.incrementAndGet();
				this.failed.incrementAndGet();
				System.out.println("Failed at " + LocalTime.now(ZoneOffset.UTC) + ", " + kind + ": " + ex);
			}
		}
	}

	/** Returns whether the server keeps the connection. */
	private boolean order(Socket socket, BufferedReader replies) throws IOException {
		socket.getOutputStream().write(REQUEST);
		String status = line(replies);
		if (!status.startsWith("http/1.1 2")) {
			throw new IOException(status);
		}
		boolean kept = true;
		long length = 0;
		for (String header = line(replies); !header.isEmpty(); header = line(replies)) {
			kept &= !header.equals("connection: close");
			if (header.startsWith("content-length:")) {
				length = Long.parseLong(header.substring(header.indexOf(':') + 1).strip());
			}
		}
		if (replies.skip(length) < length) {
			throw new EOFException("the reply broke off");
		}
		this.sent.incrementAndGet();
		return kept;
	}

	private static String line(BufferedReader replies) throws IOException {
		String line = replies.readLine();
		if (line == null) {
			throw new EOFException("the connection was closed");
		}
		return line.toLowerCase(Locale.ROOT);
	}

	private static void pause(Kind kind) {
		try {
			Thread.sleep(kind.pauseMillis());
		}
		catch (InterruptedException ex) {
			Thread.currentThread().interrupt();
		}
	}

	private record Kind(boolean keepsItsConnection, int pauseMillis) {

	}

}
