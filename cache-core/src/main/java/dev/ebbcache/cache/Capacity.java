package dev.ebbcache.cache;

import com.github.benmanes.caffeine.cache.Policy;
import dev.ebbcache.RemovalCause;
import dev.ebbcache.internal.heap.HeapConsumer;
import dev.ebbcache.internal.log.Log;
import dev.ebbcache.internal.protect.ProtectedSet;
import dev.ebbcache.internal.size.EntrySizes;
import dev.ebbcache.internal.upkeep.Upkeep;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Sets Caffeine's maximum to the least of the user's bound, the budget's limit and a horizon. All
 * are in weight: bytes with a weigher, and otherwise entries.
 *
 * <p>Caffeine sizes its frequency sketch and its segments by the maximum, and ignores reads until
 * it is half full. With no bound it would know nothing when the budget first asks it to shed. The
 * horizon therefore stays at up to twice the weight held, and moves on before it could evict.
 *
 * <p>Resizing holds a monitor and no other kind of lock, so that a virtual thread keeps its carrier
 * while it waits for Caffeine's lock ({@link Upkeep}).
 */
final class Capacity implements HeapConsumer {
  private static final Log LOG = new Log(SoftCache.class);

  private static final long FIRST_HORIZON_ENTRIES = 256;
  private static final long FIRST_HORIZON_BYTES = 64 << 10;

  /** Writers wait for eviction once the cache is over its maximum by one part in this many. */
  private static final int SLACK_PARTS = 64;

  /** Together a quarter of a second, which is many of a scheduler's time slices. */
  private static final int CATCH_UP_ATTEMPTS = 1_000;

  private static final long CATCH_UP_PAUSE_NANOS = 250_000;

  private final SlotTable<?, ?> table;
  private final SoftCacheCounters counters;
  private final Policy.Eviction<?, ?> eviction;
  private final Upkeep upkeep;
  private final ProtectedSet<?> protectedSet;
  private final @Nullable EntrySizes sizes;

  /** As the user gave it: in bytes for {@code maximumBytes}, even with no weigher. */
  private volatile long givenMaximum;

  private volatile long budgetMaximum = Long.MAX_VALUE;

  /** Zero until the first store, so that an empty cache has no frequency sketch. */
  private volatile long horizon;

  /** An excess that eviction could not cure. Nobody waits for it again. */
  private volatile long unevictable;

  private long caffeineMaximum = -1;
  private boolean warned;

  Capacity(
      SlotTable<?, ?> table,
      Policy.Eviction<?, ?> eviction,
      Upkeep upkeep,
      ProtectedSet<?> protectedSet,
      @Nullable EntrySizes sizes) {
    this.table = table;
    this.counters = table.counters;
    this.eviction = eviction;
    this.upkeep = upkeep;
    this.protectedSet = protectedSet;
    this.sizes = sizes;
    this.givenMaximum = table.options.maximum();
    update();
  }

  /** To be called before a slot is stored. {@link #endChange} must follow even if this throws. */
  void beginStore(int slotWeight) {
    long weight = counters.addChanging(slotWeight) + counters.weight();
    if (isNearHorizon(weight)) {
      synchronized (this) {
        if (isNearHorizon(weight)) {
          moveHorizon(weight);
        }
      }
    }
  }

  private void moveHorizon(long weight) {
    if (horizon == 0) {
      tellCaffeine(1); // Caffeine records reads once half full, and half of 1 rounds to 0.
    }
    long first = eviction.isWeighted() ? FIRST_HORIZON_BYTES : FIRST_HORIZON_ENTRIES;
    long next = Math.max(first, 2 * weight);
    tellCaffeine(Math.min(next, maximum()));
    horizon = next; // Only now may other writers count on the room.
  }

  /** To be called before a removal. {@code endChange(1)} must follow. */
  void beginRemoval() {
    counters.addChanging(1);
  }

  /** To be called once the change has been counted. */
  void endChange(int weight) {
    counters.addChanging(-weight);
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
      if (attempt > 1) {
        LockSupport.parkNanos(CATCH_UP_PAUSE_NANOS);
      }
      long inserted = counters.insertedWeight();
      long excess = counters.isChanging() ? -1 : excess();
      upkeep.cleanUp();
      // With no other change under way, there is nobody to wait for.
      if (excess == excess() && !counters.isChanging() && inserted == counters.insertedWeight()) {
        if (attempt > 0 && excess > 0) {
          unevictable = excess;
          warnOfChangedKeys();
        }
      } else if (attempt >= CATCH_UP_ATTEMPTS) {
        unevictable = excess();
      }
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

  /** Silent after an error in the upkeep, which also strands entries and may mean a full heap. */
  void warnOfChangedKeys() {
    if (upkeep.failures() > 0 || !Log.start()) {
      return;
    }
    synchronized (this) {
      if (warned) {
        return;
      }
      warned = true;
    }
    LOG.warn(
        "The {} has entries that it cannot find again, which leak: a key's hashCode or equals"
            + " has changed since it was stored. Use immutable keys, or store a copy.",
        table.lane.label());
  }

  /** Why Caffeine has evicted a slot for its size. */
  RemovalCause causeOfEviction(Slot<?> slot) {
    long own = counters.maximumWeight;
    return own <= budgetMaximum || slot.weight() > own ? RemovalCause.SIZE : RemovalCause.PRESSURE;
  }

  long givenMaximum() {
    return givenMaximum;
  }

  synchronized void setGivenMaximum(long maximum) {
    givenMaximum = maximum;
    update();
  }

  /** Takes in the user's bound and the mean size of an entry, after either has changed. */
  synchronized void update() {
    long own = givenMaximum;
    if (sizes != null) {
      double mean = sizes.meanBytes();
      counters.bytesPerWeight = mean;
      counters.sizeDoubtful = sizes.isPartial();
      if (table.options.boundsBytes() && own != 0 && own != Long.MAX_VALUE) {
        // At least one entry, or there would be none from which to correct the mean.
        own = Double.isNaN(mean) ? Long.MAX_VALUE : Math.max(1, (long) (own / mean));
      }
    }
    resize(own, budgetMaximum);
  }

  @Override
  public void limit(long maximumWeight, long protectedBytes) {
    protectedSet.limit(protectedBytes); // First, because it needs no lock that a writer holds.
    synchronized (this) {
      resize(counters.maximumWeight, maximumWeight);
    }
  }

  @Override
  public void pace(double share) {
    protectedSet.pace(share);
    if (sizes != null) {
      sizes.pace(share);
    }
  }

  private void resize(long own, long budget) {
    long maximum = Math.min(own, budget);
    counters.addChanging(1);
    try {
      protectedSet.cacheMaximum(maximum);
      boolean rises = maximum > maximum();
      if (rises && horizon > 0) {
        tellCaffeine(Math.min(horizon, maximum)); // Until here, the old limit is the cause.
      }
      counters.maximumWeight = own;
      budgetMaximum = budget;
      if (!rises && horizon > 0) {
        tellCaffeine(Math.min(horizon, maximum));
      }
    } finally {
      counters.addChanging(-1);
    }
  }

  /** Each call takes Caffeine's lock and makes a pass, and most limits change nothing for it. */
  private void tellCaffeine(long maximum) {
    if (maximum != caffeineMaximum) {
      caffeineMaximum = -1; // Unknown, if the call fails.
      eviction.setMaximum(maximum);
      caffeineMaximum = maximum;
    }
  }

  private long maximum() {
    return Math.min(counters.maximumWeight, budgetMaximum);
  }

  @Override
  public Counters counters() {
    return counters;
  }
}
