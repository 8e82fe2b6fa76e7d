package dev.atexit.process.components;

import com.hazelcast.config.Config;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.MapStoreAdapter;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.OrdinaryApplication;
import dev.atexit.process.Part;
import dev.atexit.process.Script;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** Hazelcast's own JVM shutdown hook, with and without the remedy. */
class HazelcastComponentTests extends ChildJvmSupport {

	@Test
	void itStillServesALongTask() throws Exception {
		ChildJvm child = withHazelcast("before-destroy", (app) -> app.source(Grid.class).serveAndThen(() -> {
			HazelcastInstance grid = app.context().getBean(HazelcastInstance.class);
			OrdinaryApplication.execute(app, () -> {
				app.outlastTheDrain();
				Thread.sleep(8000);
				grid.getMap("plain").put(1, "order");
				say("put");
			});
		})).endsWith(143, "put");
		assertThat(child.output()).contains("a clean exit");
	}

	@ParameterizedTest
	@CsvSource({ "before-destroy,false", "last,true" })
	void itStopsBeforeItsWriteBehindIsFlushed(String order, boolean stored) throws Exception {
		ChildJvm child = withHazelcast(order, (app) -> app.source(Grid.class)
			.serveAndThen(() -> app.context().getBean(HazelcastInstance.class).getMap("stored").put(1, "order")));
		assertThat(child.status()).isEqualTo(143);
		assertThat(child.said().contains("order")).as(child::output).isEqualTo(stored);
	}

	private ChildJvm withHazelcast(String order, Script script) throws Exception {
		use(Part.HAZELCAST);
		set("atexit.jvm-hooks=" + order, "grid.port=" + Server.freePort());
		return run(script).awaitReady().signal("TERM");
	}

	/** One member on loopback, which looks for no other. */
	static class Grid {

		@Bean
		Config config(Environment environment) {
			Config config = new Config().setProperty("hazelcast.phone.home.enabled", "false")
				.setProperty("hazelcast.socket.bind.any", "false");
			config.getNetworkConfig().setPort(environment.getRequiredProperty("grid.port", Integer.class));
			config.getNetworkConfig().getInterfaces().setEnabled(true).addInterface("127.0.0.1");
			config.getNetworkConfig().getJoin().getMulticastConfig().setEnabled(false);
			config.getNetworkConfig().getJoin().getAutoDetectionConfig().setEnabled(false);
			config.getMapConfig("stored")
				.getMapStoreConfig()
				.setEnabled(true)
				.setWriteDelaySeconds(3600)
				.setImplementation(new MapStoreAdapter<Integer, String>() {

					@Override
					public void store(Integer key, String value) {
						say(value);
					}

				});
			return config;
		}

	}

}
