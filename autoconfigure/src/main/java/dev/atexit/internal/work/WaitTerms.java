package dev.atexit.internal.work;

import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

import dev.atexit.ExitRequestedException;
import dev.atexit.internal.support.Nanos;

/**
 * What the exit allows one wait. All points are in {@link Nanos}.
 *
 * @param reserve when the hooks' own time begins
 * @param deadline when a wait ends that Boot alone would not make
 * @param last when every wait ends
 * @param outOfTime whether the wait has to make room for hooks now
 * @param hooksFollow whether hooks are to run as soon as the work has ended
 * @param refusal what the gate throws once it is too late for a hold
 */
public record WaitTerms(long reserve, long deadline, long last, BooleanSupplier outOfTime, boolean hooksFollow,
		Supplier<ExitRequestedException> refusal) {

}
