package dev.ebbcache.internal.law;

import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Counts at which depth of the LRU order a sample of the keys is asked for again. It holds hashes
 * only, in 43 KB.
 *
 * <p>It starts with one key in eight. It halves the sample whenever it could not otherwise remember
 * as far back as the heap could hold, and when lookups come so fast that sampling them would be
 * felt. A thread that finds another inside does not wait, and its lookup goes uncounted.
 */
final class ReuseSampler {
  private static final int FIRST_LEVEL = 3;

  /** A sample takes about 100 ns, so at this interval sampling costs 2% of one processor. */
  private static final long BRISK_SAMPLE_NANOS = 5_000;

  /** Speed alone never thins the sample beyond this, or a small cache would have none left. */
  private static final int BRISK_LEVEL = 8;

  /** Kept here so that they go with the sample when the cache is idle. */
  final OpenMisses openMisses = new OpenMisses();

  private final Demand demand;
  private final AtomicBoolean busy = new AtomicBoolean();
  private final Reuses counts = new Reuses();
  private final RecencyStack stack = new RecencyStack();
  private int level = FIRST_LEVEL;
  private long compactedAt;

  /** How many entries the cache holds, and how many the heap could. */
  volatile long entries;

  volatile double horizon;

  ReuseSampler(Demand demand) {
    this.demand = demand;
    compactedAt = demand.clock.getAsLong();
    demand.lowestLevel = level;
  }

  void hit(int hash) {
    // Without the first test, all threads would write here if the hottest key were sampled.
    if (!stack.isOnTop(hash) && enter(hash)) {
      try {
        int depth = stack.use(hash);
        if (depth == RecencyStack.ABSENT && reach() < entries) {
          counts.addUnplaced((double) entries, 1 << level); // It was stored before sampling began.
        }
        count(depth);
      } finally {
        busy.set(false);
      }
    }
  }

  void missed(int hash) {
    if (enter(hash)) {
      try {
        count(stack.use(hash));
      } finally {
        busy.set(false);
      }
    }
  }

  void put(int hash) {
    if (enter(hash)) {
      try {
        stack.use(hash);
      } finally {
        busy.set(false);
      }
    }
  }

  /** Moves the counts so far into {@code total}, unless a lookup is being counted. */
  void drainInto(Reuses total) {
    if (busy.compareAndSet(false, true)) {
      try {
        total.takeFrom(counts);
      } finally {
        busy.set(false);
      }
    }
  }

  private boolean enter(int hash) {
    if (busy.get() || !busy.compareAndSet(false, true)) {
      return false;
    }
    boolean entered = false;
    try {
      if (stack.isFull()) {
        compact();
      }
      entered = Demand.level(hash) >= level;
      return entered;
    } finally {
      if (!entered) {
        busy.set(false);
      }
    }
  }

  private void count(int depth) {
    counts.addLookup(reach(), 1 << level);
    if (depth != RecencyStack.ABSENT) {
      counts.addReuse(entriesFor(depth + 1), 1 << level);
    }
  }

  private double reach() {
    return entriesFor(stack.size());
  }

  /**
   * The entries that so many sampled keys stand for, plus one standard error: a cache that is a
   * little too small for its keys loses far more than one that is a little too large.
   */
  private double entriesFor(int sampled) {
    return (sampled + Math.sqrt(sampled)) * (1 << level);
  }

  private void compact() {
    long now = demand.clock.getAsLong();
    boolean brisk = now - compactedAt < BRISK_SAMPLE_NANOS * RecencyStack.KEPT;
    compactedAt = now;
    boolean shortsighted =
        stack.size() > RecencyStack.KEPT && (double) RecencyStack.KEPT * (1 << level) < horizon;
    if (level < Demand.HIGHEST_LEVEL && (shortsighted || (brisk && level < BRISK_LEVEL))) {
      level++;
      if (demand.sampler == this) {
        demand.lowestLevel = level;
      }
    }
    stack.compact(level);
  }
}
