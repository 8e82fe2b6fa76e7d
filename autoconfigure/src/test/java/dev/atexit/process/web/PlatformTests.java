package dev.atexit.process.web;

import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;

import dev.atexit.ExitGate;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import dev.atexit.process.Routes;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;

/** What the starter makes of the variables that Kubernetes and systemd set. */
@Tag("slow")
class PlatformTests extends ChildJvmSupport {

	private void runOn(String platform) throws IOException {
		if (platform.equals("Kubernetes")) {
			setVariable("KUBERNETES_SERVICE_HOST", "127.0.0.1");
			setVariable("KUBERNETES_SERVICE_PORT", "1");
			setVariable("K_CONFIGURATION", "as Knative sets it");
		}
		else if (platform.equals("systemd")) {
			setVariable("INVOCATION_ID", "1");
			launchWith("sh");
			launchWith(Files.writeString(this.directory.resolve("systemd"), "export SYSTEMD_EXEC_PID=$$; exec \"$@\"")
				.toString());
		}
		else if (platform.equals("terminal")) {
			setVariable("INVOCATION_ID", "1");
		}
	}

	@ParameterizedTest
	@CsvSource({ "SERVLET,other=", "REACTIVE,management.server.port=0 management.server.address=127.0.0.1" })
	@Tag("long")
	void aPodWithTrafficServesOnUntilItsLimit(Part server, String setting) throws Exception {
		runOn("Kubernetes");
		useWeb(server);
		set(setting.split(" "));
		ChildJvm child = run((app) -> app.source(Routes.class).serve());
		child.get("/ping").join();
		child.signal("TERM").awaitOutput("Exit begins");
		assertThat(child.get("/ping").join().headers().allValues("connection")).contains("close");
		child.awaitThat("it drains", () -> {
			child.get("/ping").exceptionally((refused) -> null).join();
			return child.output().contains("Commencing graceful shutdown");
		});
		assertThat(child.endsWith(143).output()).contains("the drain begins", "a clean exit");
	}

	@ParameterizedTest
	@CsvSource({ "Kubernetes,/ping,other=,true",
			"Kubernetes,/shop/admin/users,management.endpoints.web.base-path=/admin,true",
			"Kubernetes,/actuator/health,other=,false", "Kubernetes,/ping,atexit.drain-delay=0s,false",
			"none,/ping,other=,false" })
	@Tag("long")
	void onlyAPodWithRecentTrafficAndNoSetDelayWaits(String platform, String path, String setting, boolean waits)
			throws Exception {
		runOn(platform);
		useWeb(Part.SERVLET);
		set(setting);
		ChildJvm child = run((app) -> app.source(Routes.class).serve());
		child.get(path).join();
		child.get("/ping", "User-Agent", "kube-probe/1.34").join();
		String output = child.signal("TERM").endsWith(143).output();
		assertThat(output.contains("drain delay")).as(output).isEqualTo(waits);
		assertThat(output).doesNotContain("The exit is waiting");
	}

	@ParameterizedTest
	@CsvSource({ "SERVLET,server.servlet.context-path", "REACTIVE,spring.webflux.base-path" })
	@Tag("long")
	void probesAreToldFromTrafficBelowTheApplicationsPath(Part server, String property) throws Exception {
		runOn("Kubernetes");
		useWeb(server);
		set(property + "=/shop", "management.endpoints.web.base-path=/admin");
		ChildJvm child = run(App::serve);
		assertThat(child.get("/shop/admin/health").join().statusCode()).isEqualTo(200);
		assertThat(child.signal("TERM").endsWith(143).output()).doesNotContain("drain delay");
	}

	@ParameterizedTest
	@CsvSource({ "Kubernetes,30s,,terminationGracePeriodSeconds to 45", "Kubernetes,20s,,", "Kubernetes,30s,28s,",
			"systemd,2m,,TimeoutStopSec to 135", "systemd,30s,,", "terminal,2m,," })
	@Tag("long")
	void hooksThatWouldComeAfterTheKillGetOneWarning(String platform, String timeout, @Nullable String deadline,
			@Nullable String advice) throws Exception {
		runOn(platform);
		set("spring.lifecycle.timeout-per-shutdown-phase=" + timeout,
				(deadline != null) ? "atexit.deadline=" + deadline : "other=");
		ChildJvm child = run((app) -> app.hook("hook").start());
		child.endsWith(0, "hook");
		assertThat(child.output().lines().filter((line) -> line.contains("kills a process")))
			.hasSize((advice != null) ? 1 : 0)
			.allMatch((line) -> line.contains(platform) && line.contains("Set " + advice));
	}

	@ParameterizedTest
	@CsvSource({ "Kubernetes,1m,true,Kubernetes kills the process",
			"none,15s,false,the exit stops waiting for this work", "none,,true,the exit stops waiting for this work" })
	@Tag("long")
	void aLongExitNamesWhatWillHappenNext(String platform, @Nullable String timeout, boolean hook, String next)
			throws Exception {
		runOn(platform);
		set((timeout != null) ? "spring.lifecycle.timeout-per-shutdown-phase=" + timeout : "other=");
		ChildJvm child = run((app) -> (hook ? app.hook("hook") : app).runner(() -> App.thread("holder", true, () -> {
			app.gate().hold("upload");
			app.ready();
		})).start().getBean(ExitGate.class).sleep(Duration.ofHours(1))).awaitReady().signal("TERM");
		assertThat(child.awaitOutput("The exit is waiting").output()).containsPattern("'upload'.*; in \\S+ s " + next);
	}

}
