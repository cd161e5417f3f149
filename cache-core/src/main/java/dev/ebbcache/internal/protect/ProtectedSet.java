package dev.ebbcache.internal.protect;

import dev.ebbcache.internal.drain.HousekeepingLane;
import dev.ebbcache.internal.size.Allowance;
import dev.ebbcache.internal.size.EntrySizes;
import dev.ebbcache.internal.size.Footprint;
import dev.ebbcache.internal.size.PacedTask;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Holds the hottest values of one cache strongly, within a share of the cache and a cap in bytes.
 *
 * <p>The collector cannot take a protected value back, so the cap comes first: nothing is pinned
 * before it has been weighed, and what cannot be weighed is not pinned. Weighing is too slow for a
 * hit, which only adds to the entry's {@link Heat} and leaves it in a buffer. The housekeeper gives
 * such a candidate free room, or else lets it challenge the entries at a hand that circles the set,
 * and displace those that are colder.
 *
 * <p>Values can grow. The housekeeper therefore weighs protected entries again, both some that were
 * just hit and some in turn. Until it gets to a value, the growth is not counted.
 *
 * <p>The lock guards the pins, and is never held during a walk. Releasing needs no memory.
 */
public final class ProtectedSet<V> {
  // A step is the work of following one reference. Together with the steps that EntrySizes takes,
  // these keep the housekeeper under a hundredth of one processor.
  private static final int ADMISSION_STEPS_PER_SECOND = 8_000;
  private static final int REWEIGHING_STEPS_PER_SECOND = 2_000;
  private static final long LONGEST_REST_NANOS = 100_000_000;
  private static final int MOST_CANDIDATES = 1_024;

  /** Fewer recent hits than this may be chance. */
  private static final int PROVEN_HEAT = 3;

  /** In one run, so many of the entries that were hit are weighed again, and as many in turn. */
  private static final int REWEIGHED = 16;

  /** Until the heap budget has set one, the cap is one part in this many of the heap. */
  private static final int FIRST_CAP_PARTS = 32;

  /** A set with one part in this many of its cap left has room, however large its entries are. */
  private static final int ROOM_PARTS = 64;

  /** Bounds the search for each entry to release. Hot entries join, and so sit, in long runs. */
  private static final int LONGEST_SEARCH = 32;

  private final double share;
  private final LongSupplier cacheWeight;
  private final @Nullable EntrySizes sizes;
  private final Heat heat;
  private final HitBuffer<V> candidates = new HitBuffer<>();
  private final HitBuffer<V> protectedHits = new HitBuffer<>();
  private final PacedTask task;
  private final Pins<V> pins = new Pins<>();

  private volatile long maximumBytes;
  private long maximumWeight = Long.MAX_VALUE;
  private int hand;
  private int nextReweighed;

  // Only the background task uses these.
  private final Allowance admission = new Allowance(ADMISSION_STEPS_PER_SECOND);
  private final Allowance reweighing = new Allowance(REWEIGHING_STEPS_PER_SECOND);
  private int unchangedInARow;
  private int nextCandidate;

  /**
   * Starts nothing. Weight is in bytes if the cache has a weigher, and in entries otherwise.
   *
   * @param share the part of the cache's weight that may be protected
   * @param sizes weighs the entries, or is null if a weigher has done so
   */
  public ProtectedSet(
      HousekeepingLane housekeeping,
      double share,
      LongSupplier entryCount,
      LongSupplier cacheWeight,
      @Nullable EntrySizes sizes) {
    this.share = share;
    this.cacheWeight = cacheWeight;
    this.sizes = sizes;
    this.heat = new Heat(entryCount);
    this.task =
        new PacedTask(housekeeping, LONGEST_REST_NANOS) {
          @Override
          protected void run() {
            maintain();
          }
        };
    this.maximumBytes = share == 0 ? 0 : Runtime.getRuntime().maxMemory() / FIRST_CAP_PARTS;
  }

  /** Makes the buffers, which an empty cache does not need and a hit must not have to make. */
  public void beforeStore() {
    if (candidates.capacity() == 0 && share != 0) {
      protectedHits.ensureCapacity(REWEIGHED);
      candidates.ensureCapacity(MOST_CANDIDATES);
    }
  }

  public long count() {
    return pins.count();
  }

  /** What the protected entries keep alive, as last weighed. */
  public long bytes() {
    return pins.bytes();
  }

  /** Needs no memory. Takes no lock, except to wake the housekeeper after an idle spell. */
  public void recordHit(Protectable<V> entry) {
    if (share == 0) {
      return;
    }
    heat.recordHit(entry);
    if (!entry.isProtected()) {
      offer(entry);
    } else if (sizes != null) {
      protectedHits.offer(entry);
      task.request();
    }
  }

  /** Passes an entry's heat on to the one that overwrites it. It does not retire the old one. */
  public void replace(Protectable<V> old, Protectable<V> entry) {
    entry.inheritTag(old);
    entry.heat = old.heat;
    if (heat.of(entry) > 0) {
      offer(entry);
    }
  }

  private void offer(Protectable<V> entry) {
    if (maximumBytes > 0) {
      candidates.offer(entry);
      task.request();
    }
  }

  /** Lets go of an entry for good. Returns true to the first caller only. Needs no memory. */
  public boolean retire(Protectable<V> entry) {
    while (!entry.leaveUnprotectedFor(Protectable.RETIRED)) {
      if (entry.isRetired()) {
        return false;
      }
      synchronized (this) {
        if (entry.isProtected()) {
          pins.remove(entry, Protectable.RETIRED);
          reportTotals();
          return true;
        }
      }
    }
    return true;
  }

  /** Sets the cap, and releases the colder entries until the rest fit. Needs no memory. */
  public void limit(long bytes) {
    synchronized (this) {
      maximumBytes = share == 0 ? 0 : bytes;
      releaseExcess();
    }
    if (bytes == 0) {
      candidates.clear();
      protectedHits.clear();
    } else if (sizes != null && count() > 0) {
      task.request(); // The cap may have moved because values grew without being hit.
    }
  }

  /** Leaves the background work only this share of its steps, as other caches are busy too. */
  public void pace(double share) {
    admission.pace(share);
    reweighing.pace(share);
  }

  /** Tells the most that the cache may weigh, and releases what exceeds the share of that. */
  public synchronized void cacheMaximum(long weight) {
    maximumWeight = (long) (share * (double) weight);
    releaseExcess();
  }

  private void maintain() {
    if (sizes != null) {
      reweighSome(sizes);
    }
    admitCandidates();
    synchronized (this) {
      pins.trim();
    }
  }

  private void reweighSome(EntrySizes entrySizes) {
    long available = reweighing.available();
    long spent = 0;
    protectedHits.rewind();
    for (int i = 0; i < protectedHits.capacity(); i++) {
      Protectable<V> hit = protectedHits.take(i);
      if (spent < available / 2) {
        spent += reweigh(hit, entrySizes);
      }
    }
    // If one value has grown, others probably have: go on until a stretch of them has not.
    unchangedInARow = 0;
    long count = count();
    long left = count;
    for (; left > 0 && unchangedInARow < REWEIGHED && spent < available; left--) {
      spent += reweigh(nextInTurn(), entrySizes);
    }
    reweighing.spend(spent);
    if (left > 0 && unchangedInARow < Math.min(REWEIGHED, count - left)) {
      task.request(); // The allowance ran out amid growth.
    }
  }

  private synchronized @Nullable Protectable<V> nextInTurn() {
    nextReweighed = nextReweighed + 1 < pins.count() ? nextReweighed + 1 : 0;
    return pins.count() == 0 ? null : pins.get(nextReweighed);
  }

  /** Returns the steps taken. */
  private int reweigh(@Nullable Protectable<V> entry, EntrySizes entrySizes) {
    V value = entry != null && entry.isProtected() ? entry.get() : null;
    if (entry == null || value == null) {
      return 0;
    }
    Footprint footprint = entrySizes.weigh(entry, value);
    synchronized (this) {
      if (entry.isProtected()) {
        boolean grew = footprint.reachedBytes() > pins.bytesOf(entry);
        unchangedInARow = grew ? 0 : unchangedInARow + 1;
        if (isEligible(footprint)) {
          pins.update(entry, footprint);
        } else {
          pins.remove(entry, Protectable.UNPROTECTED);
        }
        releaseExcess();
      }
    }
    return footprint.steps();
  }

  private void admitCandidates() {
    long available = admission.available();
    long shareOfCache = (long) (share * (double) cacheWeight.getAsLong());
    // The allowance may not reach to all, so those that are known to be hot go first.
    long spent = considerAll(PROVEN_HEAT, available, shareOfCache);
    candidates.rewind();
    spent += considerAll(0, available - spent, shareOfCache);
    candidates.dropFrom(nextCandidate);
    admission.spend(spent);
  }

  /** Returns the steps taken. */
  private long considerAll(int leastHeat, long available, long shareOfCache) {
    long spent = 0;
    nextCandidate = 0;
    Protectable<V> entry;
    while (spent < available && (entry = takeCandidate(leastHeat)) != null) {
      spent += consider(entry, shareOfCache);
    }
    return spent;
  }

  /**
   * The search has a method of its own for the JIT's sake. So long a loop is compiled early and
   * repeatedly, and with a walk inside it would keep the compiler from the application for seconds.
   */
  private @Nullable Protectable<V> takeCandidate(int leastHeat) {
    for (; nextCandidate < candidates.capacity(); nextCandidate++) {
      Protectable<V> entry = candidates.peek(nextCandidate);
      if (entry != null && heat.of(entry) >= leastHeat) {
        return candidates.take(nextCandidate++);
      }
    }
    return null;
  }

  /** Returns the steps taken. */
  private int consider(Protectable<V> entry, long shareOfCache) {
    if (entry.place != Protectable.UNPROTECTED || !isWorthWeighing(entry, shareOfCache)) {
      return 1;
    }
    V value = entry.get();
    if (value == null) {
      return 1;
    }
    Footprint footprint =
        sizes == null
            ? new Footprint(entry.weight(), entry.weight(), 1, null)
            : sizes.weigh(entry, value);
    return footprint.steps() + admit(entry, value, footprint, shareOfCache);
  }

  /** In a full set most candidates lose their challenge, which is cheaper than a walk. */
  private synchronized boolean isWorthWeighing(Protectable<V> entry, long shareOfCache) {
    if (pins.count() == 0) {
      return maximumBytes > 0;
    }
    long likelyBytes = Math.min(pins.bytes() / pins.count(), maximumBytes / ROOM_PARTS);
    if (fits(likelyBytes, weightRoom(shareOfCache)) || heat.of(atHand()) < heat.of(entry)) {
      return true;
    }
    hand++;
    return false;
  }

  /** Returns the number of entries challenged. */
  private synchronized int admit(
      Protectable<V> entry, V value, Footprint footprint, long shareOfCache) {
    long bytes = footprint.reachedBytes();
    long room = weightRoom(shareOfCache);
    if (!isEligible(footprint) || weightOf(bytes) > room) {
      return 0;
    }
    int won = 0;
    int lost = 0;
    // A large entry needs the room of many small ones, and goes on while it beats most of them.
    while (!fits(bytes, room) && lost <= won) {
      Protectable<V> rival = atHand();
      if (heat.of(rival) < heat.of(entry)) {
        pins.remove(rival, Protectable.UNPROTECTED);
        won++;
      } else {
        lost++;
      }
      hand++;
    }
    try {
      if (fits(bytes, room)) {
        pins.add(entry, value, footprint);
      }
    } finally {
      reportTotals();
    }
    return won + lost;
  }

  private boolean isEligible(Footprint footprint) {
    return !footprint.isPartial()
        && Pins.canHold(footprint)
        && maximumBytes > 0
        && footprint.reachedBytes() <= maximumBytes;
  }

  /**
   * The share of what the cache holds stops growth but releases nothing: after a mass clearing the
   * protected entries are all that is left, and must not be halved for the next one.
   */
  private long weightRoom(long shareOfCache) {
    return Math.min(maximumWeight, Math.max(weight(), shareOfCache));
  }

  private boolean fits(long bytes, long weightRoom) {
    return bytes <= maximumBytes - pins.bytes() && weightOf(bytes) <= weightRoom - weight();
  }

  private long weightOf(long bytes) {
    return sizes == null ? bytes : 1;
  }

  private long weight() {
    return sizes == null ? pins.bytes() : pins.count();
  }

  private void releaseExcess() {
    // The bar rises only where the set has nothing colder to offer.
    for (int bar = 0; isOverfull(); hand++) {
      Protectable<V> coldest = atHand();
      for (int i = 1; i < LONGEST_SEARCH && heat.of(coldest) > bar; i++) {
        hand++;
        Protectable<V> other = atHand();
        coldest = heat.of(other) < heat.of(coldest) ? other : coldest;
      }
      bar = Math.min(bar + 1, heat.of(coldest));
      pins.remove(coldest, Protectable.UNPROTECTED);
    }
    reportTotals();
  }

  private boolean isOverfull() {
    // A weigher may give zero, and a cap of zero must release those entries too.
    return pins.bytes() > maximumBytes
        || weight() > maximumWeight
        || (maximumBytes == 0 && pins.count() > 0);
  }

  private Protectable<V> atHand() {
    if (hand >= pins.count()) {
      hand = 0;
    }
    return pins.get(hand);
  }

  private void reportTotals() {
    if (sizes != null) {
      sizes.setProtected(pins.count(), pins.ownBytes());
    }
  }
}
