package dev.atexit.internal.exit;

/** When other JVM shutdown hooks start, on a signal. */
public enum JvmHookOrder {

	/** At once, as under Boot alone. */
	FIRST,

	/** After the AFTER_DRAIN hooks, and before any bean is destroyed. */
	BEFORE_DESTROY,

	/** After everything else. */
	LAST

}
