package dev.atexit.internal.beans;

import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Flow;
import java.util.concurrent.Future;
import java.util.stream.Stream;

import kotlinx.coroutines.Job;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.FlowAdapters;
import org.reactivestreams.Publisher;

import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.util.ClassUtils;

/** Waits for what a hook method returned, if that is work still going on. */
final class AsyncResults {

	private static final boolean REACTIVE_STREAMS = ClassUtils.isPresent("org.reactivestreams.FlowAdapters",
			AsyncResults.class.getClassLoader());

	private static final boolean COROUTINES = ClassUtils.isPresent("kotlinx.coroutines.Job",
			AsyncResults.class.getClassLoader());

	private static final Set<String> REACTIVE_TYPES = Set.of("org.reactivestreams.Publisher",
			"kotlinx.coroutines.flow.Flow", "io.smallrye.mutiny.Uni", "io.reactivex.rxjava3.core.CompletableSource",
			"io.reactivex.rxjava3.core.MaybeSource", "io.reactivex.rxjava3.core.ObservableSource",
			"io.reactivex.rxjava3.core.SingleSource");

	private AsyncResults() {
	}

	/** The hook's timeout ends the wait, by an interrupt, and cancels the work. */
	static void await(@Nullable Object result) throws InterruptedException, ExecutionException {
		Future<?> future = (result != null) ? toFuture(result) : null;
		if (future != null) {
			try {
				future.get();
			}
			catch (InterruptedException ex) {
				future.cancel(true);
				throw ex;
			}
		}
	}

	private static @Nullable Future<?> toFuture(Object result) {
		if (result instanceof CompletionStage<?> stage) {
			return stage.toCompletableFuture();
		}
		if (result instanceof Future<?> future) {
			return future;
		}
		if (COROUTINES && Coroutines.isAJob(result)) {
			return Coroutines.toFuture(result);
		}
		Flow.Publisher<?> publisher = (result instanceof Flow.Publisher<?> flow) ? flow
				: REACTIVE_STREAMS ? Reactive.toFlow(result) : null;
		if (publisher == null) {
			if (isReactive(result.getClass())) {
				throw new IllegalStateException("The hook returned a " + result.getClass().getName()
						+ ", which cannot be awaited. That takes org.reactivestreams:reactive-streams 1.0.3 or later,"
						+ " and for Kotlin's Flow org.jetbrains.kotlinx:kotlinx-coroutines-reactor");
			}
			return null;
		}
		Completion completion = new Completion();
		publisher.subscribe(completion);
		return completion;
	}

	/** It goes by names, since a look-up of these types is what may have failed. */
	private static boolean isReactive(@Nullable Class<?> type) {
		return type != null && (REACTIVE_TYPES.contains(type.getName()) || isReactive(type.getSuperclass())
				|| Stream.of(type.getInterfaces()).anyMatch(AsyncResults::isReactive));
	}

	/** Kept apart, so that it is loaded only where Kotlin's coroutines are present. */
	private static final class Coroutines {

		static boolean isAJob(Object result) {
			return result instanceof Job;
		}

		static Future<?> toFuture(Object result) {
			Job job = (Job) result;
			CompletableFuture<Object> end = new CompletableFuture<>() {

				@Override
				public boolean cancel(boolean interrupt) {
					job.cancel(new CancellationException("The hook's time is up"));
					return super.cancel(interrupt);
				}

			};
			job.invokeOnCompletion((failure) -> {
				if (failure != null) {
					end.completeExceptionally(failure);
				}
				end.complete(job);
				return kotlin.Unit.INSTANCE;
			});
			job.start();
			return end;
		}

	}

	/** Kept apart, so that it is loaded only where Reactive Streams is present. */
	private static final class Reactive {

		static Flow.@Nullable Publisher<?> toFlow(Object result) {
			if (result instanceof Publisher<?> publisher) {
				return FlowAdapters.toFlowPublisher(publisher);
			}
			ReactiveAdapter adapter = ReactiveAdapterRegistry.getSharedInstance().getAdapter(result.getClass());
			return (adapter != null) ? FlowAdapters.toFlowPublisher(adapter.toPublisher(result)) : null;
		}

	}

	private static final class Completion extends CompletableFuture<Boolean> implements Flow.Subscriber<Object> {

		private volatile Flow.@Nullable Subscription subscription;

		@Override
		public void onSubscribe(Flow.Subscription subscription) {
			this.subscription = subscription;
			subscription.request(Long.MAX_VALUE);
		}

		@Override
		public void onNext(Object item) {
			// Only the end matters.
		}

		@Override
		public void onError(Throwable failure) {
			completeExceptionally(failure);
		}

		@Override
		public void onComplete() {
			complete(true);
		}

		@Override
		public boolean cancel(boolean interrupt) {
			Optional.ofNullable(this.subscription).ifPresent(Flow.Subscription::cancel);
			return super.cancel(interrupt);
		}

	}

}
