package dev.atexit.sample;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.UUID;
import java.util.stream.Collectors;

import dev.atexit.ExitHooks;
import dev.atexit.ExitRegistry;
import dev.atexit.ExitScope;

import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

/** Takes a file of orders, one item a line. Each job cleans up in a scope of its own. */
@RestController

class ImportController {

	private final OrderBuffer orders;

	private final ExitRegistry registry;

	ImportController(OrderBuffer orders, ExitRegistry registry) {
		this.orders = orders;
		this.registry = registry;
	}

	@PostMapping(path = "/imports", consumes = "text/plain")
	String importOrders(InputStream upload) throws IOException {
		// The file goes when the job ends, or at exit if the job never does.
		try (ExitScope job = this.registry.openScope("import")) {
			Path spool = Files.createTempFile("import", ".txt");
			job.register("delete spool file", ExitHooks.delete(spool));
			Files.copy(upload, spool, StandardCopyOption.REPLACE_EXISTING);
			return Files.readAllLines(spool)
				.stream()
				.map((item) -> this.orders.add(item).map(UUID::toString).orElse("rejected") + "\n")
				.collect(Collectors.joining());
		}
	}

}
