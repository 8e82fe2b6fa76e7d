package dev.atexit.internal.source.web;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;

class Http2DrainTests {

	@ParameterizedTest
	@CsvSource({ "11.0.28,true", "17,true", "17.0.16,true", "17.0.17,false", "17.0.20.1,false", "20.0.2,true",
			"21.0.7,true", "21.0.8,false", "21.0.10,false", "23.0.2,true", "24-ea,false", "25.0.1,false" })
	void onlyTheJdkClientsWithoutTheMendFailAtAGoAway(String version, boolean fails) {
		assertThat(Http2Drain.failsAtGoAway("Java-http-client/" + version)).isEqualTo(fails);
		assertThat(Http2Drain.failsAtGoAway("okhttp/" + version)).isFalse();
	}

}
