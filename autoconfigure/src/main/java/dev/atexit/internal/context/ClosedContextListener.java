package dev.atexit.internal.context;

import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.test.context.TestContext;
import org.springframework.test.context.TestExecutionListener;
import org.springframework.test.context.support.DependencyInjectionTestExecutionListener;

/**
 * Takes a context that a test has ended out of the test framework's cache, as
 * {@code @DirtiesContext} would, before other listeners trip over it.
 */
final class ClosedContextListener implements TestExecutionListener {

	@Override
	public void afterTestExecution(TestContext test) {
		if (test.hasApplicationContext() && !isActive(test)) {
			test.markApplicationContextDirty(DirtiesContext.HierarchyMode.CURRENT_LEVEL);
			test.setAttribute(DependencyInjectionTestExecutionListener.REINJECT_DEPENDENCIES_ATTRIBUTE, true);
		}
	}

	private static boolean isActive(TestContext test) {
		try {
			return !(test.getApplicationContext() instanceof ConfigurableApplicationContext context
					&& context.isClosed());
		}
		catch (IllegalStateException ex) {
			return false;
		}
	}

}
