package dev.ebbcache.cache;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Policy;
import dev.ebbcache.RemovalCause;
import dev.ebbcache.internal.heap.HeapConsumer;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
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

  /** Together a quarter of a second, which is many of a scheduler's time slices. */
  private static final int CATCH_UP_ATTEMPTS = 1_000;

  private static final long CATCH_UP_PAUSE_NANOS = 250_000;

  private final Cache<?, ?> caffeine;
  private final Policy.Eviction<?, ?> eviction;
  private final SoftCacheCounters counters;
  private final ProtectedSet<?> protectedSet;
  private final long userMaximum;
  private final ReentrantLock resizing = new ReentrantLock();

  /** The weight of the slots that are being stored. */
  private final AtomicLong arriving = new AtomicLong();

  /**
   * An excess that waiting did not cure, as after an error in Caffeine. Nobody waits for it again.
   */
  private volatile long unevictable;

  private volatile long budgetMaximum = Long.MAX_VALUE;
  private volatile long horizon;

  Capacity(
      Cache<?, ?> caffeine,
      long userMaximum,
      SoftCacheCounters counters,
      ProtectedSet<?> protectedSet) {
    this.caffeine = caffeine;
    this.eviction = caffeine.policy().eviction().orElseThrow();
    this.userMaximum = userMaximum;
    this.counters = counters;
    counters.weighsBytes = eviction.isWeighted();
    counters.maximumWeight = userMaximum;
    this.protectedSet = protectedSet;
    this.horizon = eviction.isWeighted() ? FIRST_HORIZON_BYTES : FIRST_HORIZON_ENTRIES;
    eviction.setMaximum(1); // An empty cache is half of this, so it starts to record reads.
    eviction.setMaximum(Math.min(horizon, userMaximum));
  }

  /** To be called before a slot is stored. {@link #endWrite} must follow even if this throws. */
  void beginWrite(Slot<?> slot) {
    long weight = arriving.addAndGet(slot.weight) + counters.weight();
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

  /** To be called once the slot has been admitted or discarded. */
  void endWrite(Slot<?> slot) {
    arriving.addAndGet(-slot.weight);
  }

  private boolean isNearHorizon(long weight) {
    return weight > horizon - horizon / 4;
  }

  /**
   * Evicts or waits if writers have run ahead of eviction. Evicting is not always enough: a writer
   * that loses its processor halfway into Caffeine's write buffer hides all later writes from it.
   */
  void catchUp() {
    for (int attempt = 0; isOverrun(); attempt++) {
      if (attempt == CATCH_UP_ATTEMPTS) {
        unevictable = excess();
        return;
      }
      if (attempt > 1) {
        LockSupport.parkNanos(CATCH_UP_PAUSE_NANOS);
      }
      caffeine.cleanUp();
    }
  }

  private boolean isOverrun() {
    long excess = excess();
    if (excess < unevictable) {
      unevictable = excess;
    }
    return excess - unevictable > maximum() / SLACK_PARTS;
  }

  private long excess() {
    return Math.max(0, counters.weight() - maximum());
  }

  /** Why Caffeine has evicted a slot for its size. */
  RemovalCause causeOfEviction(Slot<?> slot) {
    boolean usersBound = userMaximum <= budgetMaximum || slot.weight > userMaximum;
    return usersBound ? RemovalCause.SIZE : RemovalCause.PRESSURE;
  }

  @Override
  public void limit(long maximumWeight, long protectedBytes) {
    // First, because it needs no memory and no lock that a writer holds for long.
    protectedSet.limit(
        Math.min(userMaximum, maximumWeight), (long) (protectedBytes / counters.bytesPerWeight()));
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

  boolean weighsBytes() {
    return eviction.isWeighted();
  }

  @Override
  public Counters counters() {
    return counters;
  }
}
