package dev.ebbcache.internal.protect;

import java.util.function.LongSupplier;

/**
 * How often entries were hit of late. Each counts its hits up to 15, and the count halves with each
 * epoch; it is stamped with its epoch, so ageing visits no entry.
 *
 * <p>Nothing is synchronized: a lost update only blurs an estimate.
 */
final class Heat {
  private static final int COUNT_BITS = 4;
  private static final int MAXIMUM_COUNT = (1 << COUNT_BITS) - 1;
  private static final int EPOCH_MASK = (1 << (Short.SIZE - COUNT_BITS)) - 1;

  /** Enough to tell warm from cold at the edge of the set, and few enough to follow a change. */
  private static final int EPOCH_HITS_PER_ENTRY = 4;

  private static final int SHORTEST_EPOCH_HITS = 256;

  private final LongSupplier entryCount;
  private int epoch;
  private long hitsLeftInEpoch = SHORTEST_EPOCH_HITS;

  Heat(LongSupplier entryCount) {
    this.entryCount = entryCount;
  }

  int of(Protectable<?> entry) {
    int heat = entry.heat;
    int age = (epoch - (heat >> COUNT_BITS)) & EPOCH_MASK;
    return age >= COUNT_BITS ? 0 : (heat & MAXIMUM_COUNT) >> age;
  }

  void recordHit(Protectable<?> entry) {
    int count = of(entry);
    if (count < MAXIMUM_COUNT) {
      entry.heat = (short) ((epoch << COUNT_BITS) | (count + 1));
    } else if (entry.isProtected()) {
      return; // Such hits are the commonest and call for no change, so they write nothing.
    }
    if (--hitsLeftInEpoch <= 0) {
      hitsLeftInEpoch =
          Math.max(SHORTEST_EPOCH_HITS, EPOCH_HITS_PER_ENTRY * entryCount.getAsLong());
      epoch++;
    }
  }
}
