package dev.atexit.internal.exit;

import java.time.Duration;

import dev.atexit.ApplicationExit;
import dev.atexit.ExitGate;
import dev.atexit.internal.abort.Aborter;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.workers.Crew;
import org.jspecify.annotations.Nullable;

/** What a test needs of the exit behind an {@link ApplicationExit} bean. */
public record ExitTestAccess(ExitCoordinator coordinator, Aborter aborter, HookRegistry registry, ExitGate gate,
		Crew crew, Duration haltAfter, boolean ownsProcess) {

	/** Returns null unless it is the starter's own bean. */
	public static @Nullable ExitTestAccess of(ApplicationExit exit) {
		return (exit instanceof DefaultApplicationExit bean) ? bean.testAccess : null;
	}

	/**
	 * The starter's first bean, which exists before the {@link ApplicationExit} bean
	 * does.
	 */
	public interface Source {

		ApplicationExit ownersExit();

	}

}
