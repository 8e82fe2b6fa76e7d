package dev.atexit.sample;

import com.zaxxer.hikari.HikariDataSource;
import dev.atexit.ApplicationExit;
import dev.atexit.ExitCodes;
import dev.atexit.test.ExitOutcome;
import dev.atexit.test.ExitTester;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

import static org.assertj.core.api.Assertions.assertThat;

@SpringBootTest(properties = { "spring.datasource.url=jdbc:h2:mem:${random.uuid};DB_CLOSE_DELAY=-1",
		"orders.flush-every=1h", "atexit.report.journal=" })
class OrdersApplicationTests {

	@Autowired
	OrderBuffer orders;

	private ExitTester tester;

	/** A connection of its own, which outlives the application's pool. */
	private JdbcTemplate database;

	@BeforeEach
	void connect(@Autowired ApplicationExit exit, @Autowired HikariDataSource pool) {
		this.tester = ExitTester.of(exit);
		this.database = new JdbcTemplate(new DriverManagerDataSource(pool.getJdbcUrl(), pool.getUsername(), ""));
	}

	@Test
	void anExitWritesTheOrdersAndThenReleasesTheLease() {
		this.orders.add("book");
		ExitOutcome outcome = this.tester.exit(0, "test");
		assertThat(outcome.status()).isZero();
		assertThat(outcome.hooksRun()).containsExactly("orderBuffer.flush", "lease");
		assertThat(this.database.queryForList("select item from orders", String.class)).containsExactly("book");
		assertThat(this.database.queryForList("select * from lease")).isEmpty();
	}

	@Test
	void aRejectedOrderIsNoFailureOfTheService() {
		this.orders.add(" ");
		assertThat(this.tester.exit(0, "test").status()).isZero();
	}

	@Test
	void anOrderThatCannotBeWrittenShowsInTheStatus() {
		this.orders.add("book");
		this.database.execute("drop table orders");
		assertThat(this.tester.exit(0, "test").status()).isEqualTo(ExitCodes.IO_ERROR);
	}

	@Test
	void anAbortWritesNothingAndSaysThatOrdersWereLost() {
		this.orders.add("book");
		ExitOutcome outcome = this.tester.abort("corrupt");
		assertThat(outcome.status()).isEqualTo(ExitCodes.IO_ERROR);
		assertThat(outcome.reason()).isEqualTo("corrupt");
		assertThat(outcome.hooksRun()).isEmpty();
		assertThat(this.database.queryForList("select * from orders")).isEmpty();
	}

}
