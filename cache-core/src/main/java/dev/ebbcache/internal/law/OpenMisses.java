package dev.ebbcache.internal.law;

/**
 * When a few recent misses happened, so that the put that answers one can be timed. A miss
 * overwrites another whose hash has the same low bits.
 *
 * <p>Any thread may call it, and no call is skipped: a miss that stayed open after its answer would
 * be timed up to some later write of its key. It takes no lock, since a race on one cell spoils at
 * most one timing.
 */
final class OpenMisses {
  static final long NONE = 0;

  private static final int CELLS = 64;

  private final int[] hashes = new int[CELLS];
  private final long[] times = new long[CELLS];

  void open(int hash, long now) {
    int cell = hash & (CELLS - 1);
    times[cell] = now;
    hashes[cell] = hash;
  }

  /** Returns when the key was last missed, or {@link #NONE} if that is forgotten or answered. */
  long answer(int hash) {
    int cell = hash & (CELLS - 1);
    if (hashes[cell] != hash) {
      return NONE;
    }
    long time = times[cell];
    times[cell] = NONE;
    return time;
  }
}
