package dev.ebbcache.internal.load;

import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.drain.Task;
import dev.ebbcache.internal.flight.Claim;
import dev.ebbcache.internal.lowmemory.LowMemory;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One caller's own future, which follows a load until the load ends or the caller gives up.
 *
 * <p>Failing a future needs memory, and a plain dependent stage that finds none is never completed.
 * This one is a task, so that it can try again on a worker.
 */
abstract class Caller<V> extends Claim.Follower<V> implements Task {
  private static final Consumer<Caller<?>> DELIVER = Caller::deliver;

  /** Whether the caller's own loader has been called, whose result then suffices. */
  volatile boolean attempted;

  private final Lane lane;
  private final CompletableFuture<V> future =
      new CompletableFuture<>() {
        @Override
        public boolean completeExceptionally(Throwable thrown) {
          if (thrown instanceof TimeoutException) {
            leave(/* timedOut= */ true); // Before the dependent actions, which may be a retry.
          }
          return super.completeExceptionally(thrown);
        }
      };
  private boolean answered;
  private @Nullable V value;
  private @Nullable Throwable failure;
  private @Nullable Task nextTask;

  Caller(Lane lane) {
    this.lane = lane;
  }

  /** Starts or joins a load, which is to end in {@link #complete} or {@link #lookAgain}. */
  abstract void ask();

  final CompletableFuture<V> start() {
    ask();
    if (future.isDone()) {
      leave(/* timedOut= */ false); // It may have joined a load before its own task was refused.
    } else {
      var unused = future.whenComplete((result, thrown) -> leave(/* timedOut= */ false));
    }
    return future;
  }

  final void askAgain() {
    if (!future.isDone()) {
      ask();
      if (future.isDone()) {
        leave(/* timedOut= */ false); // The caller may have given up in between.
      }
    }
  }

  /** Lets the load forget a caller who has given up. */
  private void leave(boolean timedOut) {
    Claim<V> load = claim();
    if (load != null && load.unfollow(this) && timedOut) {
      // One new attempt for each that seems lost, and no stampede.
      if ((attempted || !load.hasFollowers()) && load.owner() == null) {
        load.leaveUnattended();
      }
    }
  }

  @Override
  protected final void complete(@Nullable V value, @Nullable Throwable failure) {
    synchronized (this) {
      if (answered) {
        return;
      }
      answered = true;
      this.value = value;
      this.failure = failure;
    }
    if (!LowMemory.attempt(DELIVER, this)) {
      lane.submit(this);
    }
  }

  @Override
  public final void run() {
    if (!LowMemory.attemptOrRest(DELIVER, this)) {
      lane.submit(this);
    }
  }

  private void deliver() {
    if (failure == null) {
      future.complete(value);
    } else {
      future.completeExceptionally(
          failure instanceof CompletionException ? failure : new CompletionException(failure));
    }
  }

  @Override
  public final @Nullable Task next() {
    return nextTask;
  }

  @Override
  public final void setNext(@Nullable Task next) {
    nextTask = next;
  }
}
