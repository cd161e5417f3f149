package dev.ebbcache.internal.size;

import java.util.Arrays;

/**
 * Learns which objects several entries of a cache reach, from the walks of randomly drawn entries.
 *
 * <p>An object is <i>common</i> if about one draw in eight reaches it, or more, as with a service
 * that every value points to. It is charged to nobody, and not looked into. Any other object is
 * divided among the entries that are estimated to reach it, its owners.
 *
 * <p>The table keeps identity hashes and never objects, so it holds nothing alive. It is small and
 * forgets, first what it has seen only one entry reach. What is forgotten is charged in full. For
 * one thread at a time.
 */
final class Sharing {
  private static final int WAYS = 4;
  private static final int FIRST_SLOTS = 64;
  private static final int MOST_SLOTS = 4_096;

  /** One large entry must not push out all the rest. A walk finds those near the root first. */
  private static final int MOST_ADDED_BY_A_WALK = MOST_SLOTS / 8;

  /** An object earns this much credit with each draw that reaches it, and every draw costs one. */
  private static final int CREDIT_OF_A_SIGHTING = 8;

  private static final int MOST_CREDIT = 16 * CREDIT_OF_A_SIGHTING;

  /** So many entries must reach a common object, or all if fewer have been drawn. */
  private static final int WITNESSES = 8;

  /** For how many more draws an object is remembered with each further owner. */
  private static final int DRAWS_KEPT_PER_OWNER = 4_096;

  private int[] hashes = new int[FIRST_SLOTS];

  /** One bit for each tag that has reached the object; zero in an empty slot. */
  private long[] owners = new long[FIRST_SLOTS];

  /** The draw at which the object's credit runs out. */
  private int[] creditEnds = new int[FIRST_SLOTS];

  private long added;
  private long draws;
  private long tagsGiven;
  private long tagsDrawn;
  private long discoveries;

  /** Begins the walk of a randomly drawn entry, which adds to what is known. */
  Visit learnFrom(Sized entry, long entryCount) {
    if (entry.tag() == 0) {
      entry.setTag((byte) (1 + tagsGiven++ % Long.SIZE));
    }
    draws++;
    tagsDrawn |= bitOf(entry);
    return new Visit(bitOf(entry), entryCount, /* learns= */ true);
  }

  /** Begins a walk that adds nothing. An entry that was chosen says nothing about the others. */
  Visit consultFor(Sized entry, long entryCount) {
    return new Visit(bitOf(entry), entryCount, /* learns= */ false);
  }

  /** Rises whenever something is learned that would have made an earlier walk come out lighter. */
  long discoveries() {
    return discoveries;
  }

  private static long bitOf(Sized entry) {
    return entry.tag() == 0 ? 0 : 1L << (entry.tag() - 1);
  }

  private int slotOf(int hash) {
    int first = firstWayOf(hash);
    for (int slot = first; slot < first + WAYS; slot++) {
      if (hashes[slot] == hash && owners[slot] != 0) {
        return slot;
      }
    }
    return -1;
  }

  private int firstWayOf(int hash) {
    return hash & (hashes.length - WAYS);
  }

  private void add(int hash, long owner) {
    if (++added > hashes.length / 4 && hashes.length < MOST_SLOTS) {
      grow();
    }
    int first = firstWayOf(hash);
    int victim = first;
    for (int slot = first + 1; slot < first + WAYS; slot++) {
      victim = worthOf(slot) < worthOf(victim) ? slot : victim;
    }
    hashes[victim] = hash;
    owners[victim] = owner;
    creditEnds[victim] = (int) draws + CREDIT_OF_A_SIGHTING;
  }

  private void grow() {
    int half = hashes.length;
    int[] newHashes = Arrays.copyOf(hashes, 2 * half);
    long[] newOwners = Arrays.copyOf(owners, 2 * half);
    creditEnds = Arrays.copyOf(creditEnds, 2 * half); // The last thing that can fail.
    hashes = newHashes;
    owners = newOwners;
    for (int slot = 0; slot < half; slot++) {
      if ((hashes[slot] & half) != 0) {
        hashes[slot + half] = hashes[slot];
        owners[slot + half] = owners[slot];
        creditEnds[slot + half] = creditEnds[slot];
        owners[slot] = 0;
      }
    }
  }

  private long worthOf(int slot) {
    return owners[slot] == 0
        ? Long.MIN_VALUE
        : creditOf(slot) + (long) DRAWS_KEPT_PER_OWNER * Long.bitCount(owners[slot]);
  }

  private int creditOf(int slot) {
    return creditEnds[slot] - (int) draws;
  }

  private boolean isCommon(int slot, long withOwner) {
    int witnesses = Math.max(2, Math.min(WITNESSES, Long.bitCount(tagsDrawn)));
    return Long.bitCount(owners[slot] | withOwner) >= witnesses
        && creditOf(slot) >= witnesses * (CREDIT_OF_A_SIGHTING - 1);
  }

  /** One walk's view of the table. */
  final class Visit {
    private final long owner;
    private final boolean learns;

    /** How many entries each drawn one stands for. */
    private final double entriesPerDraw;

    private final long addedBefore = added;

    private Visit(long owner, long entryCount, boolean learns) {
      this.owner = owner;
      this.learns = learns;
      this.entriesPerDraw = Math.max(1, (double) entryCount / Math.max(1, draws));
    }

    /**
     * The part of the object that the entry is charged for: zero if it is common, which the key and
     * the value themselves never are.
     */
    double portionOf(Object object, boolean isRoot) {
      int hash = System.identityHashCode(object);
      int slot = slotOf(hash);
      if (slot < 0) {
        if (learns && added - addedBefore < MOST_ADDED_BY_A_WALK) {
          add(hash, owner);
        }
        return 1;
      }
      if (learns) {
        sight(slot);
      }
      if (!isRoot && isCommon(slot, owner)) {
        return 0;
      }
      double others = Long.bitCount(owners[slot] & ~owner);
      if (tagsGiven > Long.SIZE) {
        // Owners now share tags. This is the number that is expected to set so many bits.
        others = -Long.SIZE * Math.log1p(-others / (Long.SIZE + 0.5));
      }
      return 1 / (1 + others * entriesPerDraw);
    }

    private void sight(int slot) {
      if ((owners[slot] & owner) == 0 && !isCommon(slot, owner)) {
        discoveries++;
      }
      owners[slot] |= owner;
      int credit = Math.max(0, creditOf(slot)) + CREDIT_OF_A_SIGHTING;
      creditEnds[slot] = (int) draws + Math.min(MOST_CREDIT, credit);
    }
  }
}
