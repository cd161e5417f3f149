package dev.ebbcache.cache;

import com.github.benmanes.caffeine.cache.Policy;
import dev.ebbcache.RemovalCause;
import dev.ebbcache.internal.heap.HeapConsumer;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Sets Caffeine's maximum to the least of the user's bound, the budget's limit and a horizon.
 *
 * <p>Caffeine sizes its frequency sketch and its segments by the maximum, and ignores reads until
 * it is half full. With no bound it would know nothing when the budget first asks it to shed. The
 * horizon therefore stays at up to twice the weight held, and moves on before it could evict.
 */
final class Capacity implements HeapConsumer {
  private static final long FIRST_HORIZON_ENTRIES = 256;
  private static final long FIRST_HORIZON_BYTES = 64 << 10;

  /** Writers wait for eviction once the cache is over its maximum by one part in this many. */
  private static final int SLACK_PARTS = 64;

  private final Policy.Eviction<?, ?> eviction;
  private final SoftCacheCounters counters;
  private final ProtectedSet<?> protectedSet;
  private final long userMaximum;
  private final ReentrantLock resizing = new ReentrantLock();

  private volatile long budgetMaximum = Long.MAX_VALUE;
  private volatile long horizon;

  Capacity(
      Policy.Eviction<?, ?> eviction,
      long userMaximum,
      SoftCacheCounters counters,
      ProtectedSet<?> protectedSet) {
    this.eviction = eviction;
    this.userMaximum = userMaximum;
    this.counters = counters;
    this.protectedSet = protectedSet;
    this.horizon = eviction.isWeighted() ? FIRST_HORIZON_BYTES : FIRST_HORIZON_ENTRIES;
    eviction.setMaximum(1); // An empty cache is half of this, so it starts to record reads.
    eviction.setMaximum(Math.min(horizon, userMaximum));
  }

  /** To be called before a write that brings the cache to {@code weight}. */
  void growTo(long weight) {
    if (isNearHorizon(weight)) {
      resizing.lock();
      try {
        if (isNearHorizon(weight)) {
          resize(2 * weight);
        }
      } finally {
        resizing.unlock();
      }
    }
  }

  private boolean isNearHorizon(long weight) {
    return weight > horizon - horizon / 4;
  }

  /** Whether writers have run ahead of the one among them that evicts. */
  boolean isOverrun() {
    long maximum = maximum();
    return counters.weight() - maximum > maximum / SLACK_PARTS;
  }

  /** Why Caffeine has evicted a slot for its size. */
  RemovalCause causeOfEviction(Slot<?> slot) {
    boolean usersBound = userMaximum <= budgetMaximum || slot.weight > userMaximum;
    return usersBound ? RemovalCause.SIZE : RemovalCause.PRESSURE;
  }

  @Override
  public void limit(long maximumWeight, long maximumProtectedWeight) {
    // First, because it needs no memory and no lock that a writer holds for long.
    protectedSet.limit(Math.min(userMaximum, maximumWeight), maximumProtectedWeight);
    resizing.lock();
    try {
      // While the maximum rises, what is still evicted is owed to the old limit.
      if (maximumWeight > budgetMaximum) {
        eviction.setMaximum(Math.min(horizon, Math.min(userMaximum, maximumWeight)));
      }
      budgetMaximum = maximumWeight;
      resize(horizon);
    } finally {
      resizing.unlock();
    }
  }

  private void resize(long newHorizon) {
    eviction.setMaximum(Math.min(newHorizon, maximum()));
    horizon = newHorizon; // Only now may other writers count on the room.
  }

  private long maximum() {
    return Math.min(userMaximum, budgetMaximum);
  }

  @Override
  public boolean weighsBytes() {
    return eviction.isWeighted();
  }

  @Override
  public long weight() {
    return counters.weight();
  }

  @Override
  public long insertedWeight() {
    return counters.insertedWeight();
  }

  @Override
  public long collectedWeight() {
    return counters.collectedWeight();
  }

  @Override
  public long requestCount() {
    return counters.hits.sum() + counters.misses.sum();
  }
}
