package dev.atexit.process.hosts;

import java.io.IOException;
import java.time.Duration;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;

import dev.atexit.ExitPhase;
import dev.atexit.HookOptions;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletResponse;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.web.util.ContentCachingResponseWrapper;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** Parents and children, and neighbours in one JVM. */
@Tag("slow")
@Tag("long")
class SeveralApplicationsTests extends ChildJvmSupport {

	private static ConfigurableApplicationContext childOf(App parent, App child) {
		return child.configure(parent.configure(new SpringApplicationBuilder()).child()).run(child.arguments());
	}

	@Test
	void aChildsCloseRunsOnlyItsOwnHooks() throws Exception {
		ChildJvm second = run((app) -> {
			childOf(app.hook("parent"), app.another().hook("child")).close();
			say("parent is active: " + app.context().isActive());
		});
		second.endsWith(0, "child", "parent is active: true", "parent");
	}

	@Test
	void aChildsEndpointEndsTheWholeApplicationChildFirst() throws Exception {
		useWeb(Part.SERVLET);
		ChildJvm child = run((app) -> {
			App web = app.another().hook("child", (exit) -> say("child " + exit.cause())).generator(42);
			childOf(app.hook("parent"), web);
			web.ready();
		});
		assertThat(child.post(SHUTDOWN).statusCode()).isEqualTo(200);
		child.endsWith(42, "child ENDPOINT", "parent");
	}

	@Test
	void aChildsServerSendsASlowReplyToTheShutdownRequestBeforeItStops() throws Exception {
		useWeb(Part.SERVLET);
		set("server.shutdown=immediate");
		ChildJvm child = run((app) -> {
			App web = app.another().bean("slowReply", SlowReply.class, SlowReply::new);
			childOf(app, web);
			web.ready();
		});
		child.get("/actuator/health").join();
		assertThat(child.post(SHUTDOWN).body()).contains("Shutting down");
		child.endsWith(0);
	}

	@Test
	void aParentWithoutTheStarterKeepsItsBeansForItsChildsHooks() throws Exception {
		ChildJvm second = run((app) -> {
			app.hookInEachPhase()
				.configure(new SpringApplicationBuilder(PlainParent.class).child())
				.run(app.arguments());
			System.exit(9);
		});
		second.endsWith(9, "BEFORE_DRAIN", "AFTER_DRAIN", "AFTER_CLOSE", "parent destroyed");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void twoApplicationsBothExitAndShareOneStatus(boolean bySignal) throws Exception {
		ChildJvm child = run((app) -> {
			app.hook("first").generator(42).start();
			app.another().hook("second").start();
			app.ready();
			App.awaitFile("return");
		}).awaitReady();
		assertThat((bySignal ? child.signal("TERM") : child.createFile("return")).status()).isEqualTo(42);
		assertThat(child.said()).containsExactlyInAnyOrder("first", "second");
	}

	@Test
	void anExitDuringAChildsRefreshRunsTheChildsHooksFirst() throws Exception {
		ChildJvm second = run((app) -> {
			App child = app.another().hook("child");
			childOf(app.hook("parent"), child.onInit("culprit", () -> child.exit().exit(3, "enough")));
		});
		second.endsWith(3, "child", "parent");
	}

	@Test
	void aChildThatIsStuckStillGetsItsHooksRunByItsParentsDeadline() throws Exception {
		set("atexit.deadline=12s");
		ChildJvm second = run((app) -> {
			App parent = app.hook("slow",
					HookOptions.defaults().phase(ExitPhase.BEFORE_DRAIN).timeout(Duration.ofSeconds(5)),
					(exit) -> App.block());
			childOf(parent.hook("parent"), app.another().hook("child").lifecycle(2000, App::block));
		});
		second.endsWith(124, "child", "parent");
	}

	@Test
	void aParentsListenerThatThrowsCostsTheChildNothing() throws Exception {
		ChildJvm second = run((app) -> {
			app.on(ContextClosedEvent.class, App::fail).hook("parent");
			childOf(app, app.another().hook("child").generator(42));
		});
		second.endsWith(42, "child", "parent");
	}

	@Test
	void anAbortStopsAChildsExitToo() throws Exception {
		ChildJvm second = run((app) -> {
			CountDownLatch aborting = new CountDownLatch(1);
			App child = app.another().onDestroy(() -> say("destroyed")).hook("not run").hook("aborts", (exit) -> {
				App.thread("aborter", true, () -> app.exit().abort("why"));
				aborting.await();
			});
			childOf(app.abortHandler("outlasts the hook", (abort) -> {
				aborting.countDown();
				return new CompletableFuture<OptionalInt>().get();
			}), child);
		});
		second.endsWith(3);
	}

	@Test
	void anApplicationThatStartsDuringTheExitJoinsIt() throws Exception {
		ChildJvm child = run((app) -> {
			app.hook("waits", (exit) -> App.awaitFile("joined")).start();
			app.exit().requestExit(7, "asked");
			app.another().onInit("bean", () -> say("not reached")).start();
		});
		child.awaitThat("both exits have begun", () -> child.output().split("Exit begins").length == 3)
			.createFile("joined")
			.endsWith(7);
	}

	@Test
	void aChildThatItsParentsRefreshStartsCanExit() throws Exception {
		ChildJvm second = run((app) -> app.hook("parent").onInit("starts child", () -> {
			App child = app.another().hook("child");
			child.onInit("culprit", () -> child.exit().exit(3, "enough"))
				.configure(new SpringApplicationBuilder())
				.parent(app.context())
				.run(app.arguments());
		}).start());
		second.endsWith(3, "child", "parent");
	}

	@Test
	void aChildMayCloseItsParent() throws Exception {
		ChildJvm second = run((app) -> {
			app.onDestroy(() -> ((ConfigurableApplicationContext) app.context().getParent()).close())
				.configure(new SpringApplicationBuilder(PlainParent.class).child())
				.run(app.arguments());
			app.exit().requestExit(7, "asked");
		});
		second.endsWith(7, "parent destroyed");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void oneApplicationsShortDeadlineCostsItsNeighbourNoHook(boolean stuck) throws Exception {
		ChildJvm child = run((app) -> {
			app.onDestroy(stuck ? App::block : () -> {
			}).configure(new SpringApplicationBuilder()).properties("atexit.deadline=2s").run(app.arguments());
			app.another().hook("last").hook("slow", (exit) -> Thread.sleep(3000)).start();
		});
		child.endsWith(stuck ? 124 : 0, "last");
	}

	/** Holds each reply back for half of the time that an exit allows it. */
	static class SlowReply implements Filter {

		@Override
		public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
				throws IOException, ServletException {
			ContentCachingResponseWrapper held = new ContentCachingResponseWrapper((HttpServletResponse) response);
			chain.doFilter(request, held);
			App.Action delay = () -> Thread.sleep(500);
			delay.runUnchecked();
			held.copyBodyToResponse();
		}

	}

	static class PlainParent implements DisposableBean {

		@Override
		public void destroy() {
			say("parent destroyed");
		}

	}

}
