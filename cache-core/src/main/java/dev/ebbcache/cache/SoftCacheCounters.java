package dev.ebbcache.cache;

import dev.ebbcache.CacheSizing;
import dev.ebbcache.RemovalCause;
import dev.ebbcache.internal.drain.Census;
import dev.ebbcache.internal.heap.HeapConsumer;
import dev.ebbcache.internal.law.Demand;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.LongAdder;

/** A soft cache's counts. Those that must balance are not adders, which allocate when contended. */
@SuppressWarnings("EnumOrdinal") // An index that never leaves this class.
final class SoftCacheCounters implements HeapConsumer.Counters, Census {
  private static final RemovalCause[] CAUSES = RemovalCause.values();

  // Places in one array. Those that a miss changes are neighbours, so that writers pass one or two
  // cache lines between them, and the ends are cold, so that no reader's field shares those lines.
  private static final int LOAD_FAILURES = 0;
  private static final int COLLECTED_KEYS = 1;
  private static final int COLLECTED_WEIGHT = 2;
  private static final int REMOVALS = 3;
  private static final int LOAD_SUCCESSES = REMOVALS + CAUSES.length;
  private static final int LOAD_NANOS = LOAD_SUCCESSES + 1;
  private static final int CHANGING = LOAD_NANOS + 1;
  private static final int WEIGHT = CHANGING + 1;
  private static final int INSERTS = WEIGHT + 1;
  private static final int INSERTED_WEIGHT = INSERTS + 1;
  private static final int LENGTH = INSERTED_WEIGHT + 8;

  final LongAdder hits = new LongAdder();
  final LongAdder misses = new LongAdder();

  private final AtomicLongArray counts = new AtomicLongArray(LENGTH);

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
    counts.incrementAndGet(success ? LOAD_SUCCESSES : LOAD_FAILURES);
    if (counts.addAndGet(LOAD_NANOS, nanos) < 0) {
      // Ten thousand loads at a time get here within two weeks.
      counts.set(LOAD_NANOS, Long.MAX_VALUE);
    }
  }

  /** A renewal stores the very value that its key had, and is no insert. */
  void stored(int slotWeight, boolean renewal) {
    counts.addAndGet(WEIGHT, slotWeight);
    if (!renewal) {
      counts.incrementAndGet(INSERTS);
      if (weighsBytes) {
        counts.addAndGet(INSERTED_WEIGHT, slotWeight);
      }
    }
  }

  void removed(RemovalCause cause, int slotWeight, boolean lostKey) {
    if (lostKey) {
      counts.incrementAndGet(COLLECTED_KEYS);
    } else {
      counts.incrementAndGet(REMOVALS + cause.ordinal());
    }
    if (cause == RemovalCause.COLLECTED) {
      counts.addAndGet(COLLECTED_WEIGHT, slotWeight);
    }
  }

  /** Adds to the weight of the changes that are under way, and returns it. */
  long addChanging(long weight) {
    return counts.addAndGet(CHANGING, weight);
  }

  boolean isChanging() {
    return counts.get(CHANGING) != 0;
  }

  void addWeight(long change) {
    counts.addAndGet(WEIGHT, change);
  }

  @Override
  public long weight() {
    return Math.max(0, counts.get(WEIGHT)); // An insert may be counted a moment after its removal.
  }

  @Override
  public long insertedWeight() {
    return weighsBytes ? counts.get(INSERTED_WEIGHT) : counts.get(INSERTS);
  }

  @Override
  public long collectedWeight() {
    return counts.get(COLLECTED_WEIGHT);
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
    return counts.get(REMOVALS + RemovalCause.SIZE.ordinal())
        + counts.get(REMOVALS + RemovalCause.PRESSURE.ordinal());
  }

  @Override
  public Demand demand() {
    return demand;
  }

  long loadSuccessCount() {
    return counts.get(LOAD_SUCCESSES);
  }

  long totalLoadNanos() {
    return counts.get(LOAD_NANOS);
  }

  long insertCount() {
    return counts.get(INSERTS);
  }

  @Override
  public long referenceCount() {
    return entryCount();
  }

  long removalTotal() {
    long total = counts.get(COLLECTED_KEYS);
    for (int i = 0; i < CAUSES.length; i++) {
      total += counts.get(REMOVALS + i);
    }
    return total;
  }

  @Override
  public long entryCount() {
    long removed = removalTotal();
    return Math.max(0, counts.get(INSERTS) - removed);
  }

  SoftCacheStats snapshot(long protectedCount, long failedTasks, CacheSizing sizing) {
    long lostKeys = counts.get(COLLECTED_KEYS);
    Map<RemovalCause, Long> byCause = new EnumMap<>(RemovalCause.class);
    long removed = 0;
    for (RemovalCause cause : CAUSES) {
      long count =
          counts.get(REMOVALS + cause.ordinal()) + (cause == RemovalCause.COLLECTED ? lostKeys : 0);
      byCause.put(cause, count);
      removed += count;
    }
    // An insert may be counted a moment late.
    long inserted = Math.max(removed, counts.get(INSERTS));
    return new SoftCacheSnapshot(
        hits.sum(),
        misses.sum(),
        counts.get(LOAD_SUCCESSES),
        counts.get(LOAD_FAILURES),
        counts.get(LOAD_NANOS),
        inserted - removed,
        weighsBytes ? OptionalLong.of(weight()) : OptionalLong.empty(),
        protectedCount,
        inserted,
        byCause,
        lostKeys,
        failedTasks,
        sizing);
  }

  record SoftCacheSnapshot(
      long hitCount,
      long missCount,
      long loadSuccessCount,
      long loadFailureCount,
      long totalLoadTime,
      long estimatedSize,
      OptionalLong estimatedBytes,
      long protectedCount,
      long insertCount,
      Map<RemovalCause, Long> removals,
      long collectedKeyCount,
      long failedTaskCount,
      CacheSizing sizing)
      implements SoftCacheStats {

    @Override
    public long removalCount(RemovalCause cause) {
      return removals.getOrDefault(Objects.requireNonNull(cause, "cause"), 0L);
    }

    @Override
    public long collectedValueCount() {
      return Math.max(0, removalCount(RemovalCause.COLLECTED) - collectedKeyCount);
    }

    @Override
    public SoftCacheStats minus(SoftCacheStats other) {
      Objects.requireNonNull(other, "other");
      Map<RemovalCause, Long> fewer = new EnumMap<>(removals);
      fewer.replaceAll((cause, count) -> Math.max(0, count - other.removalCount(cause)));
      return new SoftCacheSnapshot(
          Math.max(0, hitCount - other.hitCount()),
          Math.max(0, missCount - other.missCount()),
          Math.max(0, loadSuccessCount - other.loadSuccessCount()),
          Math.max(0, loadFailureCount - other.loadFailureCount()),
          Math.max(0, totalLoadTime - other.totalLoadTime()),
          estimatedSize,
          estimatedBytes,
          protectedCount,
          Math.max(0, insertCount - other.insertCount()),
          fewer,
          Math.max(0, collectedKeyCount - other.collectedKeyCount()),
          Math.max(0, failedTaskCount - other.failedTaskCount()),
          sizing);
    }
  }
}
