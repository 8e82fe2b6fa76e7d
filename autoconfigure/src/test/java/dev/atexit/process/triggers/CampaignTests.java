package dev.atexit.process.triggers;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.LongStream;

import dev.atexit.ExitPhase;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Random applications, ended in random ways at random moments. A seed fixes the plan but
 * not the scheduling, so each run is judged by what it said that it did. The system
 * properties {@code campaign.seed} and {@code campaign.runs} give the range of seeds.
 */
@Tag("slow")
class CampaignTests extends ChildJvmSupport {

	private static final Duration DEADLINE = Duration.ofSeconds(5);

	static LongStream seeds() {
		long first = Long.getLong("campaign.seed", 1);
		return LongStream.range(first, first + Long.getLong("campaign.runs", 12));
	}

	@ParameterizedTest(name = "seed {0}")
	@MethodSource("seeds")
	void thePromiseHolds(long seed) throws Exception {
		CampaignPlan plan = CampaignPlan.of(seed);
		set("atexit.deadline=" + DEADLINE, "atexit.report.journal=journal", "atexit.max-concurrency=3");
		ChildJvm child = run(plan::play).awaitSaid("trigger");
		long start = System.nanoTime();
		if (plan.trigger().signal() != null) {
			child.signal(plan.trigger().signal());
		}
		int status = child.status();
		Duration taken = Duration.ofNanos(System.nanoTime() - start);
		SoftAssertions checks = new SoftAssertions();
		checkEachRanOnce(checks, child);
		checkOrder(checks, plan, child.said());
		checkWork(checks, plan, child);
		checks.assertThat(status).as("status").isIn(allowedStatuses(plan, child.said()));
		checks.assertThat(taken).as("deadline").isLessThan(DEADLINE.plusSeconds(2));
		assertThat(checks.errorsCollected()).as(() -> plan + "\n" + child.said() + "\n" + child.output()).isEmpty();
		System.out.println("campaign: seed " + seed + " " + plan.trigger() + " status " + status + " hooks "
				+ subjects(child.said(), "began").size() + " work " + subjects(child.said(), "taken").size()
				+ " millis " + taken.toMillis());
	}

	private static List<String> subjects(List<String> said, String verb) {
		return said.stream()
			.filter((line) -> line.startsWith(verb + " "))
			.map((line) -> line.substring(verb.length() + 1))
			.toList();
	}

	private static void checkEachRanOnce(SoftAssertions checks, ChildJvm child) {
		List<String> began = subjects(child.said(), "began");
		checks.assertThat(began).as("none ran twice").doesNotHaveDuplicates();
		for (String name : subjects(child.said(), "accepted")) {
			boolean skipped = Pattern.compile("\"" + name + "\",\"phase\":\"\\w+\",\"outcome\":\"SKIPPED\"")
				.matcher(child.read("journal"))
				.find();
			checks.assertThat(began.contains(name))
				.as("%s ran, or else is reported as skipped", name)
				.isEqualTo(!skipped);
		}
	}

	private static void checkWork(SoftAssertions checks, CampaignPlan plan, ChildJvm child) {
		List<String> said = child.said();
		List<String> beforeHooks = said.stream()
			.takeWhile((line) -> plan.hooks()
				.stream()
				.noneMatch((hook) -> hook.phase() != ExitPhase.BEFORE_DRAIN && line.equals("began " + hook.name())))
			.toList();
		for (CampaignPlan.Unit unit : plan.work()) {
			boolean cut = Pattern.compile("\"cutOff\":\"[^\"]*" + unit.label()).matcher(child.read("journal")).find();
			checks
				.assertThat(!said.contains("taken " + unit.name()) || beforeHooks.contains("finished " + unit.name())
						|| cut)
				.as("%s ended before the default hooks, or is reported as cut", unit.name())
				.isTrue();
		}
	}

	/** Compares every two hooks that were both accepted before the trigger. */
	private static void checkOrder(SoftAssertions checks, CampaignPlan plan, List<String> said) {
		List<String> early = subjects(said.subList(0, said.indexOf("trigger")), "accepted");
		List<CampaignPlan.Hook> hooks = new ArrayList<>(plan.hooks()
			.stream()
			.filter((hook) -> early.contains(hook.name()) && said.contains("began " + hook.name()))
			.toList());
		Collections.reverse(hooks);
		hooks.sort(Comparator.comparing(CampaignPlan.Hook::phase).thenComparing(CampaignPlan.Hook::order));
		for (int first = 0; first < hooks.size(); first++) {
			CampaignPlan.Hook hook = hooks.get(first);
			boolean overlap = hook.concurrent();
			for (CampaignPlan.Hook later : hooks.subList(first + 1, hooks.size())) {
				overlap &= later.concurrent() && later.phase() == hook.phase() && later.order() == hook.order();
				if (!overlap || hook.name().equals(later.after())) {
					String last = (said.contains("ended " + hook.name()) ? "ended " : "began ") + hook.name();
					checks.assertThat(said.indexOf(last))
						.as("%s before %s", last, later.name())
						.isLessThan(said.indexOf("began " + later.name()));
				}
			}
		}
	}

	/** The status table, written anew from what the child said. */
	private static List<Integer> allowedStatuses(CampaignPlan plan, List<String> all) {
		// Once a signal has started the JVM's hooks, System.exit only fails its caller.
		int started = all.indexOf("JVM hooks");
		boolean tooLate = plan.trigger().signal() != null && started >= 0
				&& subjects(all.subList(0, started), "System.exit").isEmpty();
		List<String> said = all.stream()
			.map((line) -> (tooLate && line.startsWith("System.exit")) ? "failing" : line)
			.toList();
		if (said.contains("stuck")) {
			return List.of(124);
		}
		for (String verb : List.of("System.exit", "requested")) {
			if (!subjects(said, verb).isEmpty()) {
				List<String> codes = subjects(said, verb);
				// Calls from several threads may take effect in another order than they
				// were said.
				boolean raced = verb.equals("System.exit")
						|| plan.hooks().stream().anyMatch(CampaignPlan.Hook::concurrent);
				return codes.stream().limit(raced ? codes.size() : 1).map(Integer::valueOf).toList();
			}
		}
		if (said.contains("generated")) {
			return List.of(42);
		}
		return List.of(said.contains("failing") ? 70 : plan.trigger().cleanStatus());
	}

}
