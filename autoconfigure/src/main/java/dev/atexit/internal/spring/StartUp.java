package dev.atexit.internal.spring;

import org.springframework.context.ConfigurableApplicationContext;

/** How far a context's start has come. Created on the thread that starts it. */
final class StartUp {

	final Thread thread = Thread.currentThread();

	/** Only then do Boot's events tell of the start's end and of its exception. */
	final boolean bySpringApplication;

	private volatile State state = State.REFRESHING;

	StartUp(ConfigurableApplicationContext context) {
		this.bySpringApplication = context.getBeanFactory().containsSingleton("springApplicationArguments");
	}

	State state() {
		return this.state;
	}

	boolean isRefreshing() {
		return this.state == State.REFRESHING;
	}

	void reached(State state) {
		this.state = state;
	}

	enum State {

		REFRESHING, CALLING_RUNNERS, READY, FAILED

	}

}
