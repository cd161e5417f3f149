package dev.ebbcache.internal.load;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.internal.flight.Claim;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * One request for a load that its caller's thread does not wait for: a miss that ends in a future,
 * or a refresh. It takes the steps of {@link Loads}.
 *
 * <p>A load that is queued, or whose caller has timed out, is <em>unattended</em>. The next caller
 * that misses or refreshes the key makes its own attempt under the same claim, and the first
 * attempt to end serves everybody. So a dropped task or a lost reply blocks nobody, and a slow one
 * still counts.
 */
final class AsyncLoad<K, V> extends Caller<V> {
  /** Why the load is wanted, and where its loader is called. */
  enum Occasion {
    /** A miss whose loader returns a future, and is called on the caller's thread. */
    MISS,
    /** A miss whose loader blocks, and is called on the executor. */
    QUEUED_MISS,
    /** A refresh whose caller gets the outcome. */
    REFRESH,
    /** A refresh that a read has set off. Nobody gets its future. */
    STALE_READ
  }

  private final Loads<K, V> loads;
  private final Occasion occasion;
  private final K key;
  private final Reloader<K, V> loader;

  /** The entry that a read has found old. */
  private final @Nullable Reference<V> stale;

  /** Weak, so that a task that waits pins no undeployed application. */
  private final WeakReference<ClassLoader> context =
      new WeakReference<>(Thread.currentThread().getContextClassLoader());

  AsyncLoad(
      Loads<K, V> loads,
      Occasion occasion,
      K key,
      Reloader<K, V> loader,
      @Nullable Reference<V> stale) {
    super(loads.lane);
    this.loads = loads;
    this.occasion = occasion;
    this.key = key;
    this.loader = loader;
    this.stale = stale;
  }

  @Override
  protected boolean isRefresh() {
    return occasion == Occasion.REFRESH || occasion == Occasion.STALE_READ;
  }

  @Override
  void ask() {
    Claim<V> mine = loads.newClaim(key);
    try {
      if (occasion != Occasion.MISS) {
        // Before it is listed, or a miss could begin to wait for a task that is never run.
        mine.disown();
        mine.leaveUnattended();
        loads.timer.limitPatience(mine);
      }
      Claim<V> other = isRefresh() ? loads.enterRefresh(mine, stale) : loads.enter(mine);
      if (occasion != Occasion.MISS) {
        queue(other == null ? mine : other, /* own= */ other == null);
      } else if (other == null || loads.timer.takeOver(other, /* blocking= */ false)) {
        mine = other == null ? mine : other;
        attemptUnlessPresent(mine);
      } else {
        join(other);
      }
    } catch (Throwable e) {
      end(mine, null, e);
    }
  }

  private void attemptUnlessPresent(Claim<V> load) {
    V present = loads.present(load);
    if (present == null) {
      attempt(load, null);
    } else {
      complete(present, null);
      loads.conclude(load, key);
    }
  }

  private void join(Claim<V> load) {
    if (!isRefresh() && load.owner() == Thread.currentThread()) {
      load.join(); // Throws, naming the cycle: the future could never complete.
    }
    loads.timer.watch(load);
    follow(load);
  }

  private void follow(Claim<V> load) {
    if (occasion != Occasion.STALE_READ && claim() != load) {
      load.follow(this);
    }
  }

  private void queue(Claim<V> load, boolean own) {
    join(load);
    if (own || (load.isUnattended() && triesAgain(load))) {
      try {
        execute(() -> runQueued(load), () -> dropUnlessTakenOver(load));
      } catch (Throwable refusal) {
        refuse(load, own, refusal);
      }
    }
  }

  /** Whoever waits does not count on another's task, which the executor may have dropped. */
  private boolean triesAgain(Claim<V> load) {
    return occasion == Occasion.REFRESH ? loads.timer.allowsRetry(load) : !isRefresh();
  }

  /** Fails this caller alone. Another may have taken the load over, or have a task of its own. */
  private void refuse(Claim<V> load, boolean own, Throwable refusal) {
    if (own && load.takeOver() && load.decide()) {
      load.release();
    }
    if (isRefresh()) {
      loads.lane.reportFailure(LoadTimer.REFRESH, refusal);
    }
    complete(null, refusal);
    loads.conclude(load, key);
  }

  private void runQueued(Claim<V> load) {
    try {
      if (!loads.timer.takeOver(load, /* blocking= */ false)) {
        return;
      }
      Reference<V> entry = loads.target.find(load.key());
      V present = entry == null ? null : entry.get();
      boolean wanted = occasion != Occasion.STALE_READ || load.hasFollowers();
      if (present == null ? wanted : entry == load.refreshed) {
        attempt(load, present);
        return;
      }
      if (load.decide()) {
        if (present != null) {
          load.share(present, null); // A newer value has come.
        } else {
          load.release(); // What a read found old has gone, and nobody asks for its successor.
        }
      }
      loads.conclude(load, key);
    } catch (Throwable e) {
      end(load, null, e);
    }
  }

  /** Calls the loader, and has its future end the load. If this throws, the caller must end it. */
  private void attempt(Claim<V> load, @Nullable V old) {
    attempted = true;
    int takeovers = load.takeovers();
    Executor executor = task -> execute(task, () -> drop(load));
    long startedAt = System.nanoTime();
    CompletableFuture<? extends V> reply = null;
    try {
      reply = requireNonNull(loader.start(key, old, executor), "The loader returned a null future");
    } finally {
      if (reply == null) {
        loads.count(load, startedAt, 0, false);
      }
    }
    if (!reply.isDone()) {
      loads.timer.limitPatience(load);
      loads.timer.watch(load);
      follow(load); // For a time-out, or the outcome of another caller's attempt.
    }
    load.disown();
    var unused =
        reply.whenComplete(
            (value, failure) -> {
              try {
                loads.count(load, startedAt, value == null ? 0 : 1, value != null);
              } finally {
                if (failure == null || load.takeovers() == takeovers) {
                  end(load, value, failure);
                } else {
                  complete(null, failure); // A later attempt has the load now.
                }
              }
            });
  }

  /** Ends the load, if it is still open. The caller gets the result of its attempt in any case. */
  private void end(Claim<V> load, @Nullable V value, @Nullable Throwable thrown) {
    end(load, value, thrown, /* report= */ isRefresh());
  }

  private void end(Claim<V> load, @Nullable V value, @Nullable Throwable thrown, boolean report) {
    Throwable failure = thrown;
    if (failure instanceof CompletionException && failure.getCause() != null) {
      failure = failure.getCause();
    }
    try {
      if (failure == null) {
        loads.succeed(load, key, value);
      }
    } catch (Throwable e) {
      failure = e;
    }
    try {
      if (failure != null) {
        if (report && !load.isFinished()) {
          loads.lane.reportFailure(LoadTimer.REFRESH, failure);
        }
        loads.fail(load, failure);
      }
    } catch (VirtualMachineError noRoom) {
      load.abandoned = true;
    }
    complete(value, failure);
    loads.conclude(load, key);
  }

  @Override
  protected void lookAgain() {
    try {
      if (!attempted) {
        // Not on this thread, which may be interrupted.
        Runnable again = inContext(this::askAgain);
        if (!loads.lane.offer(again, again)) {
          again.run();
        }
      }
    } catch (VirtualMachineError e) {
      complete(null, e);
    }
  }

  /** Runs a part of the load on the cache's executor, or else on its lane. */
  private void execute(Runnable task, Runnable onDropped) {
    Runnable work = inContext(task);
    if (loads.executor != null) {
      loads.executor.execute(work);
    } else if (!loads.lane.offer(work, onDropped)) {
      work.run();
    }
  }

  private void dropUnlessTakenOver(Claim<V> load) {
    if (load.takeOver()) {
      drop(load);
    }
  }

  private void drop(Claim<V> load) {
    String why = "The drainer of the %s was closed before the load could run";
    var failure = new RejectedExecutionException(why.formatted(loads.lane.label()));
    end(load, null, failure, /* report= */ false);
  }

  /** Gives a task the caller's context class loader, which a load on its thread would have had. */
  private Runnable inContext(Runnable task) {
    return () -> {
      Thread thread = Thread.currentThread();
      ClassLoader own = thread.getContextClassLoader();
      try {
        thread.setContextClassLoader(context.get());
      } catch (SecurityException | UnsupportedOperationException e) {
        task.run(); // Some of the JDK's own threads refuse.
        return;
      }
      try {
        task.run();
      } finally {
        thread.setContextClassLoader(own);
      }
    };
  }
}
