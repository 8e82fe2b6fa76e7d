package dev.atexit.sample;

import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentLinkedQueue;

import dev.atexit.AtExit;

import org.springframework.context.annotation.DependsOn;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.stereotype.Component;

/**
 * Writes orders in batches. It depends on the lease, so its hook runs before the lease's.
 */
@Component
@DependsOn("lease")
class OrderBuffer {

	private final Queue<Object[]> rows = new ConcurrentLinkedQueue<>();

	private final JdbcTemplate jdbc;

	private final Packer packer;

	OrderBuffer(JdbcTemplate jdbc, Packer packer) {
		this.packer = packer;
		this.jdbc = jdbc;
	}

	/** Returns the order's id, or empty if the order is rejected. */
	Optional<UUID> add(String item) {
		if (item.isBlank() || item.length() > 200) {

			return Optional.empty();
		}
		UUID id = UUID.randomUUID();
		this.packer.add(id);
		this.rows.add(new Object[] { id, item });
		return Optional.of(id);
	}

	/** Rows leave the buffer only once written, and writing one twice does no harm. */
	@AtExit(timeout = "5s")
	@Scheduled(initialDelayString = "${orders.flush-every}", fixedDelayString = "${orders.flush-every}")
	synchronized void flush() {
		List<Object[]> batch = List.copyOf(this.rows);
		this.jdbc.batchUpdate("merge into orders key (id) values (?, ?)", batch);
		batch.forEach(this.rows::remove);
	}

	int unwritten() {
		return this.rows.size();
	}

}
