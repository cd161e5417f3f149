package dev.ebbcache.cache;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * Holds the hottest values strongly.
 *
 * <p>Each slot counts its hits up to 15, and the count halves with each epoch; it is stamped with
 * its epoch, so ageing visits no slot. Protected slots form a ring. A hit on another slot takes
 * free room, or else challenges the slot at the ring's hand and wins if it is hotter. So all work
 * is constant for each hit or release, and none of it allocates.
 *
 * <p>Heat and epochs are updated without synchronization: a lost update only blurs an estimate.
 */
final class ProtectedSet<V> {
  private static final int COUNT_BITS = 4;
  private static final int MAXIMUM_COUNT = (1 << COUNT_BITS) - 1;
  private static final int EPOCH_MASK = (1 << (Short.SIZE - COUNT_BITS)) - 1;

  /** Enough to tell warm from cold at the edge of the set, and few enough to follow a change. */
  private static final int EPOCH_HITS_PER_ENTRY = 4;

  private static final int SHORTEST_EPOCH_HITS = 256;

  /** Bounds the work of one hit on a heavy entry that needs the room of many light ones. */
  private static final int MOST_DISPLACED = 32;

  /** Bounds the search for each slot to release. Hot slots join, and so sit, in long runs. */
  private static final int LONGEST_SEARCH = 32;

  private final double share;
  private final SoftCacheCounters counters;

  private int epoch;
  private long hitsLeftInEpoch = SHORTEST_EPOCH_HITS;

  /** Set while the monitor is held for long or by a hit, so that hits pass by and do not queue. */
  private volatile boolean busy;

  private volatile long limit = Long.MAX_VALUE;
  private volatile long count;
  private long weight;
  private @Nullable Slot<V> hand;

  ProtectedSet(double share, SoftCacheCounters counters) {
    this.share = share;
    this.counters = counters;
  }

  long count() {
    return count;
  }

  void recordHit(Slot<V> slot, V value) {
    if (share == 0) {
      return;
    }
    if (--hitsLeftInEpoch <= 0) {
      hitsLeftInEpoch = Math.max(SHORTEST_EPOCH_HITS, EPOCH_HITS_PER_ENTRY * counters.size());
      epoch++;
    }
    short heat = (short) ((epoch << COUNT_BITS) | Math.min(MAXIMUM_COUNT, heatOf(slot) + 1));
    if (heat != slot.heat) {
      slot.heat = heat;
    }
    offer(slot, value);
  }

  /** Protects the slot if there is room, or if it is hotter than those it would displace. */
  void offer(Slot<V> slot, V value) {
    if (slot.state() != Slot.LIVE || slot.weight > limit || busy) {
      return;
    }
    synchronized (this) {
      busy = true;
      try {
        // Winning this change of state is what obliges the slot's remover to call remove().
        if (makeRoomFor(slot) && slot.advance(Slot.LIVE, Slot.PROTECTED)) {
          link(slot, value);
        }
      } finally {
        busy = false;
      }
    }
  }

  /** Lets go of a slot that was retired while protected. */
  synchronized void remove(Slot<V> slot) {
    if (slot.pinned != null) {
      unlink(slot);
    }
  }

  /** Releases the colder slots until the rest fit both the cache's and the budget's limit. */
  synchronized void limit(long cacheWeight, long protectedWeight) {
    limit = Math.min((long) (share * cacheWeight), protectedWeight);
    busy = true;
    try {
      // The bar rises only where the ring has nothing colder to offer.
      for (int bar = 0; weight > limit; ) {
        Slot<V> coldest = advanceHand();
        for (int i = 1; i < LONGEST_SEARCH && heatOf(coldest) > bar; i++) {
          Slot<V> other = advanceHand();
          coldest = heatOf(other) < heatOf(coldest) ? other : coldest;
        }
        bar = Math.min(bar + 1, heatOf(coldest));
        release(coldest);
      }
    } finally {
      busy = false;
    }
  }

  private boolean makeRoomFor(Slot<V> slot) {
    // The share stops growth but releases nothing: after a mass clearing the protected entries are
    // all that is left, and must not be halved for the next one.
    long room = Math.min(limit, Math.max(weight, (long) (share * counters.weight())));
    if (slot.weight > room) {
      return false;
    }
    int heat = heatOf(slot);
    for (int displaced = 0; weight + slot.weight > room; displaced++) {
      Slot<V> rival = advanceHand();
      if (displaced == MOST_DISPLACED || heatOf(rival) >= heat) {
        return false;
      }
      release(rival);
    }
    return true;
  }

  private int heatOf(Slot<V> slot) {
    int heat = slot.heat;
    int age = (epoch - (heat >> COUNT_BITS)) & EPOCH_MASK;
    return age >= COUNT_BITS ? 0 : (heat & MAXIMUM_COUNT) >> age;
  }

  private Slot<V> advanceHand() {
    Slot<V> slot = requireNonNull(hand);
    hand = slot.after;
    return slot;
  }

  private void release(Slot<V> slot) {
    slot.advance(Slot.PROTECTED, Slot.LIVE); // Fails if it has just been retired.
    unlink(slot);
  }

  /** Puts the slot behind the hand, where it is challenged last. */
  private synchronized void link(Slot<V> slot, V value) {
    Slot<V> first = hand == null ? slot : hand;
    Slot<V> last = hand == null ? slot : requireNonNull(first.before);
    slot.pinned = value;
    slot.before = last;
    slot.after = first;
    last.after = slot;
    first.before = slot;
    hand = first;
    weight += slot.weight;
    count++;
  }

  private synchronized void unlink(Slot<V> slot) {
    Slot<V> before = requireNonNull(slot.before);
    Slot<V> after = requireNonNull(slot.after);
    before.after = after;
    after.before = before;
    if (hand == slot) {
      hand = after == slot ? null : after;
    }
    slot.pinned = null;
    slot.before = null;
    slot.after = null;
    weight -= slot.weight;
    count--;
  }
}
