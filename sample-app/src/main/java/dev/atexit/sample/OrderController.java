package dev.atexit.sample;

import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/** Takes single orders. */
@RestController
class OrderController {

	private final OrderBuffer orders;

	OrderController(OrderBuffer orders) {
		this.orders = orders;
	}

	@PostMapping("/orders")
	ResponseEntity<String> order(@RequestParam(defaultValue = "") String item) {
		return this.orders.add(item)
			.map((id) -> ResponseEntity.accepted().body(id + "\n"))
			.orElseGet(() -> ResponseEntity.badRequest().body("An item has 1 to 200 characters\n"));
	}

}
