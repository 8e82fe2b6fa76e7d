package dev.atexit.sample;

import dev.atexit.Exit;
import dev.atexit.ExitHook;

import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.stereotype.Component;

/** A row that marks this process as the writer. A hook bean: it goes by its bean name. */
@Component
class Lease implements ExitHook {

	private final long holder = ProcessHandle.current().pid();

	private final JdbcTemplate jdbc;

	Lease(JdbcTemplate jdbc) {
		this.jdbc = jdbc;
		jdbc.update("merge into lease key (name) values ('writer', ?)", this.holder);
	}

	@Override
	public void onExit(Exit exit) {
		this.jdbc.update("delete from lease where holder = ?", this.holder);
	}

}
