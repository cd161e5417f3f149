package dev.ebbcache.cache;

import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.flight.Flight;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** One key's load and its outcome, which it holds strongly for all who wait. */
class Load<K, V> extends Flight {
  final K userKey;

  /** The same for all the keys of a bulk load. */
  volatile long startedAt;

  /** The value that a refresh started from. Only the loading thread uses it. */
  @Nullable V previous;

  /**
   * What ended the load, set with no call before it is settled: a thread whose stack has overflowed
   * may be unable to make one, and the key must not stay blocked.
   */
  volatile @Nullable Throwable abortedBy;

  private final Map<Object, Load<K, V>> peers;
  private @Nullable V value;
  private @Nullable Throwable failure;
  private volatile @Nullable CompletableFuture<Boolean> signal;

  Load(Object probe, K userKey, Map<Object, Load<K, V>> peers, long startedAt) {
    super(probe);
    this.userKey = userKey;
    this.peers = peers;
    this.startedAt = startedAt;
  }

  /**
   * Makes way for the next load and wakes the blocked waiters. Only the first call counts, and only
   * the thread that does the load calls it. {@link #completeFutures} must follow.
   */
  final void settle(@Nullable V value, @Nullable Throwable failure) {
    if (!isFinished()) {
      this.value = value;
      this.failure = failure;
      try {
        peers.remove(key(), this);
      } finally {
        finish();
      }
    }
  }

  /** Runs the callers' dependent actions, so the thread must own no unsettled load of this call. */
  final void completeFutures() {
    CompletableFuture<Boolean> waiting = signal;
    if (waiting != null) {
      waiting.complete(true);
    }
  }

  /** Waits for the outcome, and returns or throws it. */
  @Nullable V join() {
    if (!isOver()) {
      awaitUnless(this::isOver);
    }
    Throwable thrown = isFinished() ? failure : abortedBy;
    if (thrown != null) {
      throw unchecked(thrown);
    }
    return value;
  }

  /** Whether it has an outcome, even if its thread could not take it off the list. */
  final boolean isOver() {
    return isFinished() || abortedBy != null;
  }

  /** Returns the failure in a form that can be thrown, or throws it if it is an error. */
  static RuntimeException unchecked(Throwable failure) {
    if (failure instanceof Error error) {
      throw error;
    }
    return failure instanceof RuntimeException e ? e : new CompletionException(failure);
  }

  /** Returns a future of the outcome that is the caller's own, to complete or cancel. */
  final CompletableFuture<V> future(Lane lane) {
    CompletableFuture<Boolean> settled = signal();
    if (isOver()) {
      settled.complete(true); // The loading thread may have looked for the signal too early.
    }
    Delivery<V> delivery = new Delivery<>(this, lane);
    var unused = settled.thenRun(delivery);
    return delivery.future;
  }

  private synchronized CompletableFuture<Boolean> signal() {
    CompletableFuture<Boolean> settled = signal;
    if (settled == null) {
      settled = new CompletableFuture<>();
      signal = settled;
    }
    return settled;
  }

  @Override
  protected final List<? extends Flight> nested() {
    Thread thread = owner();
    return peers.values().stream()
        .filter(load -> load.owner() == thread && load.startedAt - startedAt > 0)
        .sorted(Comparator.comparingLong(load -> load.startedAt - startedAt))
        .toList();
  }
}
