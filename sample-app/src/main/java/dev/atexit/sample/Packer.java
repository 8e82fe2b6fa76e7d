package dev.atexit.sample;

import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

import dev.atexit.StopSignal;
import dev.atexit.Worker;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.dao.DataAccessException;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.stereotype.Component;

/**
 * Packs the accepted orders, one at a time. An exit tells it to stop once the last
 * request has ended, and waits until it has packed what is left.
 */
@Component
class Packer implements Worker {

	private static final Log logger = LogFactory.getLog(Packer.class);

	private final BlockingQueue<UUID> orders = new LinkedBlockingQueue<>();

	private final JdbcTemplate jdbc;

	private final Duration packingTime;

	Packer(JdbcTemplate jdbc, @Value("${orders.packing-time}") Duration packingTime) {
		this.jdbc = jdbc;
		this.packingTime = packingTime;
	}

	void add(UUID order) {
		this.orders.add(order);
	}

	@Override
	public void run(StopSignal stop) throws InterruptedException {
		for (UUID order; (order = stop.take(this.orders)) != null;) {
			// The sleep stands for work that must not be cut in two.
			Thread.sleep(this.packingTime.toMillis());
			try {
				this.jdbc.update("insert into parcels values (?)", order);
				logger.debug("Packed the parcel of " + order);
			}
			catch (DataAccessException ex) {
				// An exception that escaped would end the application.
				logger.error("The order " + order + " was not packed", ex);
			}
		}
	}

}
