package com.example;

import dev.atexit.ApplicationExit;
import dev.atexit.test.ExitTester;
import org.junit.jupiter.api.RepeatedTest;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;

import static org.assertj.core.api.Assertions.assertThat;

@SpringBootTest
class ExitTesterTests {

	@RepeatedTest(2)
	void aTestEndsItsContextAndNotTheJvm(@Autowired ApplicationExit exit) {
		assertThat(ExitTester.of(exit).exit(7, "test").hooksRun()).containsExactly("service.flush", "store");
	}

}
