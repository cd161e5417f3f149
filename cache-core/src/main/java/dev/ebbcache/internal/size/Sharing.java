package dev.ebbcache.internal.size;

import java.util.Arrays;

/**
 * Learns which objects several entries of a cache reach, from the walks of randomly drawn entries.
 *
 * <p>An object is <i>common</i> if about one draw in eight reaches it, or more, as with a service
 * that every value points to. It is charged to nobody, and not looked into. Any other object is
 * divided among the entries that are estimated to reach it, its sharers.
 *
 * <p>The table keeps identity hashes and never objects, so it holds nothing alive. It is small and
 * forgets, first what it has seen only one entry reach. What is forgotten is charged in full. For
 * one thread at a time.
 */
final class Sharing {
  private static final int WAYS = 4;
  private static final int FIRST_LENGTH = 64;
  private static final int GREATEST_LENGTH = 4_096;

  /** One large entry must not push out all the rest. A walk finds those near the root first. */
  private static final int MOST_ADDED_BY_A_WALK = GREATEST_LENGTH / 8;

  /** An object earns this much credit with each draw that reaches it, and every draw costs one. */
  private static final int CREDIT_OF_A_DRAW = 8;

  private static final int MOST_CREDIT = 16 * CREDIT_OF_A_DRAW;

  /** So many entries must reach a common object, or all if fewer have been drawn. */
  private static final int WITNESSES = 8;

  /** For how many more draws an object is remembered with each further sharer. */
  private static final int DRAWS_KEPT_PER_SHARER = 4_096;

  private int[] hashes = new int[FIRST_LENGTH];

  /** A bit for each entry that has reached the object, by its tag. Zero in an empty place. */
  private long[] sharers = new long[FIRST_LENGTH];

  /** The draw at which the object's credit runs out. */
  private int[] creditEnds = new int[FIRST_LENGTH];

  private long added;
  private long draws;
  private long tagsGiven;
  private long tagsDrawn;
  private long discoveries;

  // The walk that is under way. Its entry's tag is a bit, or zero if the entry was never drawn.
  private long tagBit;
  private boolean learns;
  private long addedBeforeWalk;

  /** How many entries each drawn one stands for. */
  private double entriesPerDraw = 1;

  /** Only an entry that was drawn at random adds to what is known: no other speaks for the rest. */
  void beginWalk(Sized<?> entry, long entryCount, boolean drawn) {
    if (drawn && entry.tag == 0) {
      entry.tag = (byte) (1 + tagsGiven++ % Long.SIZE);
    }
    tagBit = entry.tag == 0 ? 0 : 1L << (entry.tag - 1);
    if (drawn) {
      draws++;
      tagsDrawn |= tagBit;
    }
    learns = drawn;
    addedBeforeWalk = added;
    entriesPerDraw = Math.max(1, (double) entryCount / Math.max(1, draws));
  }

  /** Rises whenever something is learned that would have made an earlier walk come out lighter. */
  long discoveries() {
    return discoveries;
  }

  /**
   * The part of the object that the entry is charged for: zero if it is common, which the key and
   * the value themselves never are.
   */
  double portionOf(Object object, boolean isRoot) {
    int hash = System.identityHashCode(object);
    int index = indexOf(hash);
    if (index < 0) {
      if (learns && added - addedBeforeWalk < MOST_ADDED_BY_A_WALK) {
        add(hash);
      }
      return 1;
    }
    if (learns) {
      recordDraw(index);
    }
    if (!isRoot && isCommon(index)) {
      return 0;
    }
    double others = Long.bitCount(sharers[index] & ~tagBit);
    if (tagsGiven > Long.SIZE) {
      // Sharers now share tags. This is the number that is expected to set so many bits.
      others = -Long.SIZE * Math.log1p(-others / (Long.SIZE + 0.5));
    }
    return 1 / (1 + others * entriesPerDraw);
  }

  private void recordDraw(int index) {
    if ((sharers[index] & tagBit) == 0 && !isCommon(index)) {
      discoveries++;
    }
    sharers[index] |= tagBit;
    int credit = Math.max(0, creditOf(index)) + CREDIT_OF_A_DRAW;
    creditEnds[index] = (int) draws + Math.min(MOST_CREDIT, credit);
  }

  private int indexOf(int hash) {
    int first = firstWayOf(hash);
    for (int index = first; index < first + WAYS; index++) {
      if (hashes[index] == hash && sharers[index] != 0) {
        return index;
      }
    }
    return -1;
  }

  private int firstWayOf(int hash) {
    return hash & (hashes.length - WAYS);
  }

  private void add(int hash) {
    if (++added > hashes.length / 4 && hashes.length < GREATEST_LENGTH) {
      grow();
    }
    int first = firstWayOf(hash);
    int victim = first;
    for (int index = first + 1; index < first + WAYS; index++) {
      victim = worthOf(index) < worthOf(victim) ? index : victim;
    }
    hashes[victim] = hash;
    sharers[victim] = tagBit;
    creditEnds[victim] = (int) draws + CREDIT_OF_A_DRAW;
  }

  private void grow() {
    int half = hashes.length;
    int[] newHashes = Arrays.copyOf(hashes, 2 * half);
    long[] newSharers = Arrays.copyOf(sharers, 2 * half);
    creditEnds = Arrays.copyOf(creditEnds, 2 * half); // The last thing that can fail.
    hashes = newHashes;
    sharers = newSharers;
    for (int index = 0; index < half; index++) {
      if ((hashes[index] & half) != 0) {
        hashes[index + half] = hashes[index];
        sharers[index + half] = sharers[index];
        creditEnds[index + half] = creditEnds[index];
        sharers[index] = 0;
      }
    }
  }

  private long worthOf(int index) {
    return sharers[index] == 0
        ? Long.MIN_VALUE
        : creditOf(index) + (long) DRAWS_KEPT_PER_SHARER * Long.bitCount(sharers[index]);
  }

  private int creditOf(int index) {
    return creditEnds[index] - (int) draws;
  }

  private boolean isCommon(int index) {
    int witnesses = Math.max(2, Math.min(WITNESSES, Long.bitCount(tagsDrawn)));
    return Long.bitCount(sharers[index] | tagBit) >= witnesses
        && creditOf(index) >= witnesses * (CREDIT_OF_A_DRAW - 1);
  }
}
