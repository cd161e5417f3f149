package dev.ebbcache.internal.load;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.internal.drain.CacheLane;
import dev.ebbcache.internal.drain.Task;
import dev.ebbcache.internal.flight.Claim;
import dev.ebbcache.internal.flight.Claims;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The loads that nobody's thread waits for: those that end in a future, and refreshes. They take
 * the steps of {@link Loads}.
 *
 * <p>A load that is queued, or whose caller has timed out, is <em>unattended</em>. The next caller
 * that misses the key makes its own attempt under the same claim, and the first attempt to end
 * serves everybody. So a dropped task or a lost reply blocks nobody, and a slow one still counts.
 */
public final class AsyncLoads<K, V> {
  /** A constant, since the first use of a literal needs memory. */
  static final String REFRESH = "A refresh";

  private final Loads<K, V> loads;
  private final LoadTarget<K, V> target;
  private final Claims<V> claims;
  private final CacheLane lane;
  private final @Nullable Executor executor;

  /** With no executor, queued loads run on the lane. */
  public AsyncLoads(Loads<K, V> loads, @Nullable Executor executor) {
    this.loads = loads;
    this.target = loads.target;
    this.claims = loads.claims;
    this.lane = loads.lane;
    this.executor = executor;
  }

  /** Serves a miss with a loader that is called on this thread. */
  public CompletableFuture<V> load(
      K key, Function<? super K, ? extends CompletableFuture<? extends V>> loader) {
    return start(key, (same, old, unusedExecutor) -> loader.apply(same));
  }

  /** As {@link #load}, for the cache's own loader of futures. */
  public CompletableFuture<V> start(K key, Reloader<K, V> loader) {
    return new Request(request -> miss(key, request, loader), /* refresh= */ false).start();
  }

  private void miss(K key, Request request, Reloader<K, V> loader) {
    Claim<V> mine = claims.newLoad(target.probe(key));
    try {
      Claim<V> other = loads.enter(mine);
      if (other != null && !other.takeOver()) {
        join(other, request);
        return;
      }
      mine = other == null ? mine : other;
      V present = loads.present(mine);
      if (present == null) {
        attempt(mine, key, null, request, loader, /* refresh= */ false);
        return;
      }
      request.complete(present, null);
      loads.conclude(mine, key);
    } catch (Throwable e) {
      end(mine, key, request, null, e, /* refresh= */ false);
    }
  }

  private void join(Claim<V> other, Request request) {
    if (!request.refresh && other.owner() == Thread.currentThread()) {
      other.join(); // Throws, naming the cycle: the future could never complete.
    }
    loads.timer.watchIfLimited(other);
    other.follow(request);
  }

  /** Serves a miss, or else a refresh, with a loader that is called on the cache's executor. */
  public CompletableFuture<V> queue(K key, Reloader<K, V> loader, boolean refresh) {
    return new Request(request -> queue(key, loader, refresh, null, request), refresh).start();
  }

  /** Starts a refresh of an entry that a read has found old, unless its key has a claim. */
  public void refreshStale(K key, Object probe, Reference<V> stale, Reloader<K, V> loader) {
    Claim<V> other = claims.of(probe);
    if (other == null || other.isOver() || loads.timer.endIfOverdue(other)) {
      queue(key, loader, /* refresh= */ true, stale, null);
    }
  }

  private void queue(
      K key,
      Reloader<K, V> loader,
      boolean refresh,
      @Nullable Reference<V> stale,
      @Nullable Request request) {
    Claim<V> mine = claims.newLoad(target.probe(key));
    try {
      Claim<V> other = refresh ? enterRefresh(mine, stale) : loads.enter(mine);
      if (other == null) {
        mine.disown();
        mine.leaveUnattended();
        loads.timer.watch(mine);
      }
      Claim<V> load = other == null ? mine : other;
      if (request != null) {
        join(load, request);
      }
      // A miss does not count on another's task, which the executor may have dropped.
      if (other == null || (!refresh && other.isUnattended())) {
        execute(
            executor,
            inContext(() -> runQueued(load, key, request, loader, refresh)),
            () -> drop(load, key, request));
      }
    } catch (Throwable e) {
      end(mine, key, request, null, e, refresh);
    }
  }

  private void drop(Claim<V> load, K key, @Nullable Request request) {
    String why = "The drainer of the " + lane.label() + " was closed before the load could run";
    end(load, key, request, null, new RejectedExecutionException(why), /* refresh= */ false);
  }

  private @Nullable Claim<V> enterRefresh(Claim<V> mine, @Nullable Reference<V> stale) {
    loads.timer.start(mine);
    Reference<V> entry = stale != null ? stale : target.find(mine.key());
    mine.refreshed = stale == null && entry != null && entry.refersTo(null) ? null : entry;
    for (Claim<V> other = claims.list(mine); other != null; other = claims.list(mine)) {
      boolean outdated = other.refreshed != null && other.refreshed != target.find(mine.key());
      if (!loads.timer.endIfOverdue(other) && !(outdated && other.overtake())) {
        return other;
      }
    }
    return null;
  }

  private void runQueued(
      Claim<V> load, K key, @Nullable Request request, Reloader<K, V> loader, boolean refresh) {
    if (!load.takeOver()) {
      return;
    }
    try {
      Reference<V> entry = target.find(load.key());
      V present = entry == null ? null : entry.get();
      Object refreshed = load.refreshed;
      if (refreshed == null ? present == null : refreshed == entry && present != null) {
        attempt(load, key, present, request, loader, refresh);
        return;
      }
      if (load.decide()) {
        load.share(present, null); // What it was to refresh has gone, or what it missed has come.
      }
      loads.conclude(load, key);
    } catch (Throwable e) {
      end(load, key, request, null, e, refresh);
    }
  }

  /** Calls the loader, and has its future end the load. If this throws, the caller must end it. */
  private void attempt(
      Claim<V> load,
      K key,
      @Nullable V old,
      @Nullable Request request,
      Reloader<K, V> loader,
      boolean refresh) {
    if (request != null) {
      request.attempted = true;
    }
    int takeovers = load.takeovers();
    Executor forLoader = task -> execute(executor, inContext(task), () -> drop(load, key, request));
    long startedAt = System.nanoTime();
    CompletableFuture<? extends V> reply = null;
    try {
      reply =
          requireNonNull(loader.start(key, old, forLoader), "The loader returned a null future");
    } finally {
      if (reply == null) {
        loads.count(load, startedAt, 0, false);
      }
    }
    load.disown();
    if (!reply.isDone()) {
      loads.timer.watch(load);
      if (request != null && !request.follows(load)) {
        load.follow(request); // For a time-out, or the outcome of another caller's attempt.
      }
    }
    var unused =
        reply.whenComplete(
            (value, failure) -> {
              try {
                loads.count(load, startedAt, value == null ? 0 : 1, value != null);
              } finally {
                if (failure == null || load.takeovers() == takeovers) {
                  end(load, key, request, value, failure, refresh);
                } else if (request != null) {
                  request.complete(null, failure); // A later attempt has the load now.
                }
              }
            });
  }

  /** Ends the load, if it is still open. The caller gets the result of its attempt in any case. */
  private void end(
      Claim<V> load,
      K key,
      @Nullable Request request,
      @Nullable V value,
      @Nullable Throwable thrown,
      boolean refresh) {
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
        if (refresh && !load.isFinished()) {
          lane.reportFailure(REFRESH, failure);
        }
        loads.fail(load, failure);
      }
    } catch (VirtualMachineError noRoom) {
      load.abandoned = true;
    }
    if (request != null) {
      request.complete(value, failure);
    }
    loads.conclude(load, key);
  }

  private void execute(@Nullable Executor executor, Runnable work, Runnable onDropped) {
    if (executor != null) {
      executor.execute(work);
    } else if (!lane.offer(work, onDropped)) {
      work.run();
    }
  }

  /**
   * Gives a task the context class loader of this thread, which the load would have had. It is held
   * weakly, so that a task that waits pins no undeployed application.
   */
  private static Runnable inContext(Runnable task) {
    WeakReference<ClassLoader> context =
        new WeakReference<>(Thread.currentThread().getContextClassLoader());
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

  /** Starts a load of a key, given the value that it is to succeed, if any. */
  public interface Reloader<K, V> {
    CompletableFuture<? extends V> start(K key, @Nullable V old, Executor executor);
  }

  /**
   * One caller's future. Failing a future needs memory, and a plain dependent stage that finds none
   * is never completed. This one tries again on a worker.
   */
  private final class Request extends Claim.Follower<V> implements Task {
    /** Whether the caller's own loader has been called, whose result then suffices. */
    volatile boolean attempted;

    final boolean refresh;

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
    private final Consumer<Request> ask;
    private final Runnable askAgain;
    private boolean answered;
    private @Nullable V value;
    private @Nullable Throwable failure;
    private @Nullable Task nextTask;

    Request(Consumer<Request> ask, boolean refresh) {
      this.refresh = refresh;
      this.ask = ask;
      this.askAgain = inContext(this::askUnlessDone);
    }

    CompletableFuture<V> start() {
      ask.accept(this);
      if (!future.isDone()) {
        var unused = future.whenComplete((result, thrown) -> leave(/* timedOut= */ false));
      }
      return future;
    }

    private void askUnlessDone() {
      if (!future.isDone()) {
        ask.accept(this);
        if (future.isDone()) {
          leave(/* timedOut= */ false); // The caller may have given up in between.
        }
      }
    }

    @Override
    protected boolean isRefresh() {
      return refresh;
    }

    boolean follows(Claim<V> load) {
      return claim() == load;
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
    protected void lookAgain() {
      try {
        if (!attempted) {
          execute(null, askAgain, askAgain); // Not on this thread, which may be interrupted.
        }
      } catch (VirtualMachineError e) {
        complete(null, e);
      }
    }

    @Override
    protected void complete(@Nullable V value, @Nullable Throwable failure) {
      synchronized (this) {
        if (answered) {
          return;
        }
        answered = true;
        this.value = value;
        this.failure = failure;
      }
      run();
    }

    @Override
    public void run() {
      try {
        if (failure == null) {
          future.complete(value);
        } else {
          future.completeExceptionally(
              failure instanceof CompletionException ? failure : new CompletionException(failure));
        }
      } catch (OutOfMemoryError e) {
        lane.submit(this);
      }
    }

    @Override
    public @Nullable Task next() {
      return nextTask;
    }

    @Override
    public void setNext(@Nullable Task next) {
      nextTask = next;
    }
  }
}
