package dev.atexit.process.components;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;

import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.connect.connector.Task;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.source.SourceConnector;
import org.apache.kafka.connect.source.SourceRecord;
import org.apache.kafka.connect.source.SourceTask;

/** A source of numbers for Debezium's engine, which goes on from the stored offset. */
public class CountingConnector extends SourceConnector {

	private Map<String, String> settings = Map.of();

	@Override
	public void start(Map<String, String> settings) {
		this.settings = settings;
	}

	@Override
	public Class<? extends Task> taskClass() {
		return Counter.class;
	}

	@Override
	public List<Map<String, String>> taskConfigs(int most) {
		return List.of(this.settings);
	}

	@Override
	public void stop() {
	}

	@Override
	public ConfigDef config() {
		return new ConfigDef();
	}

	@Override
	public String version() {
		return "1";
	}

	/** Hands out ten numbers at a time. */
	public static class Counter extends SourceTask {

		private static final Map<String, String> PARTITION = Map.of("source", "numbers");

		private long next;

		private long end;

		@Override
		public void start(Map<String, String> settings) {
			Map<String, Object> offset = this.context.offsetStorageReader().offset(PARTITION);
			this.next = (offset != null) ? ((Number) offset.get("last")).longValue() + 1 : 0;
			this.end = Long.parseLong(settings.get("items"));
		}

		@Override
		public List<SourceRecord> poll() throws InterruptedException {
			Thread.sleep(10);
			List<SourceRecord> records = new ArrayList<>();
			for (; this.next < this.end && records.size() < 10; this.next++) {
				records.add(new SourceRecord(PARTITION, Map.of("last", this.next), "numbers", Schema.STRING_SCHEMA,
						String.valueOf(this.next)));
			}
			return records;
		}

		@Override
		public void stop() {
		}

		@Override
		public String version() {
			return "1";
		}

	}

}
