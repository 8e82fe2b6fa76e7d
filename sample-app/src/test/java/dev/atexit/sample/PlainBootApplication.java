package dev.atexit.sample;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.scheduling.annotation.EnableScheduling;

/** The sample as it would be with Boot alone, for the rolling restart's comparison. */
@EnableAutoConfiguration
@EnableScheduling

@Import({ OrderBuffer.class, OrderController.class, Packer.class })
class PlainBootApplication {

	public static void main(String[] args) {
		new SpringApplicationBuilder(PlainBootApplication.class).properties("atexit.enabled=false").run(args);
	}

	@Bean
	Lease lease(JdbcTemplate jdbc) {
		return new Lease(jdbc);
	}

	@Bean
	DisposableBean flushOnDestroy(OrderBuffer orders) {
		return orders::flush;
	}

}
