package dev.ebbcache.cache;

import dev.ebbcache.CacheSizing;
import dev.ebbcache.RemovalCause;
import dev.ebbcache.internal.drain.Census;
import dev.ebbcache.internal.heap.HeapConsumer;
import dev.ebbcache.internal.law.Demand;
import java.util.EnumMap;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.LongAdder;

/** A soft cache's counts. Those that must balance are not adders, which allocate when contended. */
@SuppressWarnings("EnumOrdinal") // An index that never leaves this class.
final class SoftCacheCounters implements HeapConsumer.Counters, Census {
  private static final RemovalCause[] CAUSES = RemovalCause.values();

  final LongAdder hits = new LongAdder();
  final LongAdder misses = new LongAdder();

  private final AtomicLong loadSuccesses = new AtomicLong();
  private final AtomicLong loadFailures = new AtomicLong();
  private final AtomicLong loadNanos = new AtomicLong();
  private final AtomicLong inserts = new AtomicLong();
  private final AtomicLongArray removals = new AtomicLongArray(CAUSES.length);
  private final AtomicLong collectedKeys = new AtomicLong();
  private final AtomicLong weight = new AtomicLong();
  private final AtomicLong insertedWeight = new AtomicLong();
  private final AtomicLong collectedWeight = new AtomicLong();

  // Copies for the budget, which must not reach the cache. Capacity keeps them up to date.
  volatile long maximumWeight = Long.MAX_VALUE;
  volatile double bytesPerWeight = 1;
  volatile boolean sizeDoubtful = true;

  private final boolean weighsBytes;
  private final Demand demand;

  SoftCacheCounters(boolean weighsBytes, Demand demand) {
    this.weighsBytes = weighsBytes;
    this.demand = demand;
  }

  void loaded(boolean success, long nanos) {
    (success ? loadSuccesses : loadFailures).incrementAndGet();
    if (loadNanos.addAndGet(nanos) < 0) {
      loadNanos.set(Long.MAX_VALUE); // Ten thousand loads at a time get here within two weeks.
    }
  }

  /** A renewal stores the very value that its key had, and is no insert. */
  void stored(int slotWeight, boolean renewal) {
    weight.addAndGet(slotWeight);
    if (!renewal) {
      inserts.incrementAndGet();
      if (weighsBytes) {
        insertedWeight.addAndGet(slotWeight);
      }
    }
  }

  void removed(RemovalCause cause, int slotWeight, boolean lostKey) {
    if (lostKey) {
      collectedKeys.incrementAndGet();
    } else {
      removals.incrementAndGet(cause.ordinal());
    }
    if (cause == RemovalCause.COLLECTED) {
      collectedWeight.addAndGet(slotWeight);
    }
  }

  void addWeight(long change) {
    weight.addAndGet(change);
  }

  @Override
  public long weight() {
    return Math.max(0, weight.get()); // An insert may be counted a moment after its removal.
  }

  @Override
  public long insertedWeight() {
    return weighsBytes ? insertedWeight.get() : inserts.get();
  }

  @Override
  public long collectedWeight() {
    return collectedWeight.get();
  }

  @Override
  public long maximumWeight() {
    return maximumWeight;
  }

  @Override
  public double bytesPerWeight() {
    return bytesPerWeight;
  }

  @Override
  public boolean isSizeDoubtful() {
    return sizeDoubtful;
  }

  @Override
  public long hitCount() {
    return hits.sum();
  }

  @Override
  public long missCount() {
    return misses.sum();
  }

  @Override
  public long shedCount() {
    return removals.get(RemovalCause.SIZE.ordinal())
        + removals.get(RemovalCause.PRESSURE.ordinal());
  }

  @Override
  public Demand demand() {
    return demand;
  }

  long insertCount() {
    return inserts.get();
  }

  @Override
  public long referenceCount() {
    return entryCount();
  }

  long removalTotal() {
    long total = collectedKeys.get();
    for (int i = 0; i < CAUSES.length; i++) {
      total += removals.get(i);
    }
    return total;
  }

  @Override
  public long entryCount() {
    long removed = removalTotal();
    return Math.max(0, inserts.get() - removed);
  }

  SoftCacheStats snapshot(long protectedCount, long failedTasks, CacheSizing sizing) {
    long lostKeys = collectedKeys.get();
    Map<RemovalCause, Long> byCause = new EnumMap<>(RemovalCause.class);
    long removed = 0;
    for (RemovalCause cause : CAUSES) {
      long count = removals.get(cause.ordinal()) + (cause == RemovalCause.COLLECTED ? lostKeys : 0);
      byCause.put(cause, count);
      removed += count;
    }
    long inserted = Math.max(removed, inserts.get()); // An insert may be counted a moment late.
    return new SoftCacheSnapshot(
        hits.sum(),
        misses.sum(),
        loadSuccesses.get(),
        loadFailures.get(),
        loadNanos.get(),
        inserted - removed,
        weighsBytes ? OptionalLong.of(weight()) : OptionalLong.empty(),
        protectedCount,
        inserted,
        byCause,
        lostKeys,
        failedTasks,
        sizing);
  }
}
