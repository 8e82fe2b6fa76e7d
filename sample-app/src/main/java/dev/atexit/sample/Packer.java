package dev.atexit.sample;

import java.time.Duration;

import dev.atexit.ExitGate;
import dev.atexit.ExitHold;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import org.springframework.boot.ApplicationArguments;
import org.springframework.boot.ApplicationRunner;
import org.springframework.stereotype.Component;

/** Packs one order at a time. An exit lets it finish that one, and it begins no next. */
@Component
class Packer implements ApplicationRunner {

	private static final Log logger = LogFactory.getLog(Packer.class);

	private final OrderBuffer orders;

	private final ExitGate gate;

	Packer(OrderBuffer orders, ExitGate gate) {
		this.orders = orders;
		this.gate = gate;
	}

	@Override
	public void run(ApplicationArguments arguments) {
		new Thread(this::packOrders, "packer").start();
	}

	private void packOrders() {
		try {
			for (int packed = 0; this.gate.sleep(Duration.ofMillis(50));) {
				if (packed < this.orders.accepted()) {
					pack(++packed);
				}
			}
		}
		catch (InterruptedException ex) {
			Thread.currentThread().interrupt();
		}
	}

	private void pack(int parcel) throws InterruptedException {
		// The sleep stands for work that must not be cut in two.
		try (ExitHold hold = this.gate.hold("parcel " + parcel)) {
			logger.debug("Packing parcel " + parcel);
			Thread.sleep(1000);
			logger.debug("Packed parcel " + parcel);
		}
	}

}
