package dev.atexit.sample;

import java.util.Optional;
import java.util.UUID;

import dev.atexit.ApplicationExit;
import dev.atexit.ExitGate;
import dev.atexit.autoconfigure.AtExitAutoConfiguration;
import dev.atexit.test.ExitTester;
import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.webmvc.test.autoconfigure.WebMvcTest;
import org.springframework.test.context.bean.override.mockito.MockitoBean;
import org.springframework.test.web.servlet.assertj.MockMvcTester;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.BDDMockito.given;

@WebMvcTest(controllers = ImportController.class, properties = "atexit.report.journal=")
@ImportAutoConfiguration(AtExitAutoConfiguration.class)
class ImportControllerTests {

	@MockitoBean
	OrderBuffer orders;

	@Test
	void aSliceHasTheGate(@Autowired ExitGate gate, @Autowired ApplicationExit exit) {
		assertThat(ExitTester.of(exit).gate()).isSameAs(gate);
	}

	@Test
	void aFinishedJobLeavesNoHookForTheExit(@Autowired MockMvcTester mvc, @Autowired ApplicationExit exit) {
		UUID id = UUID.randomUUID();
		given(this.orders.add("book")).willReturn(Optional.of(id));
		assertThat(mvc.post().uri("/imports").contentType("text/plain").content("book\n\n"))
			.hasBodyTextEqualTo(id + "\nrejected\n");
		assertThat(ExitTester.of(exit).exit(0, "test").hooksRun()).doesNotContain("delete spool file");
	}

}
