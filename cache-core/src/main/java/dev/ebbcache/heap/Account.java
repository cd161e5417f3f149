package dev.ebbcache.heap;

import dev.ebbcache.CacheSizing;
import dev.ebbcache.CacheSizing.Rule;
import dev.ebbcache.internal.heap.HeapConsumer.Counters;
import dev.ebbcache.internal.law.Worth;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalLong;

/** What the controller knows of one cache, and the limits it has set for it. */
final class Account {
  /** Until an entry has been sampled: a table node, a soft reference and a small key. */
  private static final double LEAST_ENTRY_BYTES = 128;

  final Counters counters;
  final Worth worth;
  final SizeCheck.Correction correction = new SizeCheck.Correction();

  /** The weight and entries held, and the changes since the reading before. */
  long weight;

  long entries;
  long grown;
  long inserted;
  long collected;
  long hits;
  long misses;
  long shed;

  /** How many more bytes the cache could use soon. This and the next are the allocator's. */
  double appetite;

  /** The latest limit in bytes, including changes too small to pass on. */
  double allowed = Double.MAX_VALUE;

  volatile long maximumWeight = Long.MAX_VALUE;
  volatile long protectedBytes = Long.MAX_VALUE;
  volatile double pace = 1;

  private volatile Verdict verdict = Verdict.NONE;
  private volatile boolean closed;
  private double unitBytes = 1;
  private double entryWeight = 1;
  private long insertedTotal;
  private long collectedTotal;
  private long hitTotal;
  private long missTotal;
  private long shedTotal;

  Account(Counters counters) {
    this.counters = counters;
    this.worth = new Worth(counters.demand());
  }

  void readCounters() {
    grown = Math.max(0, counters.weight()) - weight;
    weight += grown;
    entries = counters.entryCount();
    inserted = counters.insertedWeight() - insertedTotal;
    collected = counters.collectedWeight() - collectedTotal;
    hits = counters.hitCount() - hitTotal;
    misses = counters.missCount() - missTotal;
    shed = counters.shedCount() - shedTotal;
    insertedTotal += inserted;
    collectedTotal += collected;
    hitTotal += hits;
    missTotal += misses;
    shedTotal += shed;
    if (entries > 0 && weight > 0) {
      entryWeight = (double) weight / (double) entries;
    } else if (shed > 0 && inserted > 0) {
      entryWeight = (double) inserted / (double) shed; // Each may be larger than the whole limit.
    }
  }

  /** Takes the latest size, and returns how much that adds to the bytes of the last reading. */
  double revalue() {
    double before = unitBytes;
    unitBytes = claimedUnitBytes() * correction.factor();
    return (double) (weight - grown) * (unitBytes - before);
  }

  /** Bytes for each unit of weight, by the cache's own word. */
  double claimedUnitBytes() {
    double claimed = counters.bytesPerWeight();
    return claimed > 0 ? claimed : LEAST_ENTRY_BYTES;
  }

  double unitBytes() {
    return unitBytes;
  }

  double entryBytes() {
    return entryWeight * unitBytes;
  }

  double bytes() {
    return weight * unitBytes;
  }

  /** The bytes that the cache let go of since the reading before, which are garbage now. */
  double discardedBytes() {
    return Math.max(0, inserted - grown - collected) * unitBytes;
  }

  boolean isIdle() {
    return hits == 0 && misses == 0 && inserted == 0;
  }

  Worth.Activity activity(long capacity) {
    long cleared = (long) ((double) collected / entryWeight);
    return new Worth.Activity(
        hits, misses, shed, cleared, inserted > 0, entries, capacity / entryBytes());
  }

  /** Publishes the decision and the figures behind it. */
  void conclude(Rule rule, Squeeze squeeze) {
    boolean known = worth.hasCurve();
    verdict =
        new Verdict(
            rule,
            squeeze,
            correction.factor(),
            worth.missNanos(),
            worth.savedNanos(),
            known ? worth.hitRate() : Double.NaN,
            known ? worth.hitRateAt(0.5) : Double.NaN,
            known ? worth.hitRateAt(2) : Double.NaN);
  }

  /** If the cache lives on, nobody will make it yield: it goes back to plain soft values. */
  void close() {
    closed = true;
    maximumWeight = Long.MAX_VALUE;
    protectedBytes = 0;
    worth.stopSampling();
  }

  boolean isClosed() {
    return closed;
  }

  Squeeze squeeze() {
    return verdict.squeeze();
  }

  /** May be called on any thread. */
  CacheSizing sizing() {
    Verdict last = verdict;
    double unit = claimedUnitBytes() * last.correction();
    long own = counters.maximumWeight();
    long given = maximumWeight;
    long limit = Math.min(own, given);
    Rule rule = limit == Long.MAX_VALUE ? Rule.NONE : own <= given ? Rule.MAXIMUM : last.rule();
    double missNanos =
        Double.isNaN(last.missNanos()) ? counters.demand().givenMissNanos() : last.missNanos();
    return new SizingSnapshot(
        (long) (counters.weight() * unit),
        rule == Rule.NONE ? OptionalLong.empty() : OptionalLong.of((long) (limit * unit)),
        rule,
        Double.isNaN(missNanos) ? Optional.empty() : Optional.of(duration(missNanos)),
        duration(last.savedNanos()),
        known(last.hitRate()),
        known(last.hitRateAtHalf()),
        known(last.hitRateAtTwice()),
        last.squeeze() == Squeeze.STARVED && !closed);
  }

  /** Time saved can pass the 292 years that a long holds as nanoseconds. */
  private static Duration duration(double nanos) {
    return nanos < Long.MAX_VALUE
        ? Duration.ofNanos((long) nanos)
        : Duration.ofSeconds((long) (nanos / 1e9));
  }

  private static OptionalDouble known(double figure) {
    return Double.isNaN(figure) ? OptionalDouble.empty() : OptionalDouble.of(figure);
  }

  /** Whether, and why, a cache that is missing is held near zero. */
  enum Squeeze {
    NONE,
    NOT_WORTH_MORE,
    STARVED
  }

  private record Verdict(
      Rule rule,
      Squeeze squeeze,
      double correction,
      double missNanos,
      double savedNanos,
      double hitRate,
      double hitRateAtHalf,
      double hitRateAtTwice) {
    static final Verdict NONE =
        new Verdict(Rule.NONE, Squeeze.NONE, 1, Double.NaN, 0, Double.NaN, Double.NaN, Double.NaN);
  }

  private record SizingSnapshot(
      long estimatedBytes,
      OptionalLong limitBytes,
      Rule rule,
      Optional<Duration> missCost,
      Duration timeSaved,
      OptionalDouble recentHitRate,
      OptionalDouble hitRateAtHalf,
      OptionalDouble hitRateAtTwice,
      boolean starved)
      implements CacheSizing {}
}
