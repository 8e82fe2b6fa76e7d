package dev.atexit.benchmark;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * The starter's own share of a start, which the noise of whole starts hides. A thread
 * looks at the stack of {@code main} every 2 ms. Spring's reading of the starter's
 * configuration classes is not on it, and so is not counted.
 */
public final class StartShare {

	private StartShare() {
	}

	public static void main(String[] args) throws Exception {
		List<Double> shares = new ArrayList<>();
		while (shares.size() < 11) {
			try (Launched application = new Launched(true, Sampled.class)) {
				shares.add(Double.valueOf(application.read("share")));
			}
		}
		System.out.printf("The starter's code is on the stack for %.3f of a start (quartiles %.3f to %.3f)%n",
				Launched.quartile(shares, 2), Launched.quartile(shares, 1), Launched.quartile(shares, 3));
	}

	/** The application. */
	public static final class Sampled {

		public static void main(String[] args) {
			Thread main = Thread.currentThread();
			List<StackTraceElement[]> stacks = new CopyOnWriteArrayList<>();
			Executors.newScheduledThreadPool(1)
				.scheduleWithFixedDelay(() -> stacks.add(main.getStackTrace()), 0, 2, TimeUnit.MILLISECONDS);
			IdleApplication.main(args);
			List<StackTraceElement[]> all = List.copyOf(stacks);
			List<String> places = all.stream()
				.flatMap((stack) -> Stream.of(stack)
					.filter((frame) -> frame.getClassName().matches("dev\\.atexit\\.(internal|autoconfigure)\\..*"))
					// That only passes a call on to Spring's own processor.
					.filter((frame) -> !frame.getMethodName().equals("getLifecycleBeans"))
					.limit(1)
					.map(StackTraceElement::toString))
				.toList();
			places.forEach((place) -> System.out.println("at " + place));
			System.out.println("share " + (double) places.size() / all.size());
		}

	}

}
