package dev.atexit.simulation;

import java.lang.reflect.Proxy;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.IntStream;

/** A lock whose waits go through the {@link SimulatedMachine}. It has one condition. */
final class SimulatedLock extends ReentrantLock {

	private final transient SimulatedMachine machine;

	private long signals;

	SimulatedLock(SimulatedMachine machine) {
		this.machine = machine;
	}

	@Override
	public void lock() {
		while (!tryLock()) {
			this.machine.awaitUninterruptibly(() -> !isLocked(), Long.MAX_VALUE);
		}
	}

	@Override
	public Condition newCondition() {
		return (Condition) Proxy.newProxyInstance(getClass().getClassLoader(), new Class<?>[] { Condition.class },
				(proxy, method, arguments) -> switch (method.getName()) {
					case "signalAll" -> this.signals++;
					case "awaitNanos" -> awaitSignal((Long) arguments[0]);
					case "await" -> awaitSignal(((TimeUnit) arguments[1]).toNanos((Long) arguments[0])) > 0;
					default -> throw new UnsupportedOperationException(method.getName());
				});
	}

	private long awaitSignal(long nanos) throws InterruptedException {
		long began = this.machine.now();
		long seen = this.signals;
		int holds = getHoldCount();
		IntStream.range(0, holds).forEach((i) -> unlock());
		try {
			this.machine.park(nanos, () -> this.signals != seen, (left) -> Thread.yield());
		}
		finally {
			IntStream.range(0, holds).forEach((i) -> lock());
		}
		return nanos - (this.machine.now() - began);
	}

}
