package dev.atexit.internal.context;

import java.util.Optional;
import java.util.stream.Stream;

import dev.atexit.internal.outcome.Trigger;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.ApplicationArguments;

/** How far a context's start has come. Created on the thread that starts it. */
public final class StartUp {

	final Thread thread = Thread.currentThread();

	/**
	 * Whether {@code SpringApplication} is starting the context. Only then does Boot
	 * publish events for the end of the start and for its failure.
	 */
	final boolean bySpringApplication;

	/** The trigger to use when the context closes, once the start has failed. */
	private volatile @Nullable Trigger failure;

	private volatile State state = State.REFRESHING;

	public StartUp(ConfigurableListableBeanFactory beans) {
		this.bySpringApplication = isBySpringApplication(beans);
	}

	public static boolean isBySpringApplication(ConfigurableListableBeanFactory beans) {
		return Stream.of(beans.getSingletonNames())
			.anyMatch((name) -> beans.getSingleton(name) instanceof ApplicationArguments);
	}

	State state() {
		return this.state;
	}

	void reach(State next) {
		this.state = next;
	}

	Optional<Trigger> failure() {
		return Optional.ofNullable(this.failure);
	}

	void failsWith(Trigger trigger) {
		this.failure = trigger;
	}

	public boolean isRefreshing() {
		return this.state == State.REFRESHING;
	}

	enum State {

		REFRESHING, CALLING_RUNNERS, READY, FAILED

	}

}
