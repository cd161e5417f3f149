package dev.ebbcache.heap;

import static dev.ebbcache.heap.PaperCache.MB;

import dev.ebbcache.internal.law.Demand;
import dev.ebbcache.internal.monitor.HeapReading;
import dev.ebbcache.internal.monitor.HeapReading.Kind;
import dev.ebbcache.internal.monitor.HeapReading.Work;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.LongSupplier;
import java.util.function.LongUnaryOperator;

/**
 * A one-thread service on paper, with seeded requests to LRU caches and a clock of its own. Its
 * collector runs ten times a second, and takes longer the fuller the heap of 1,000 MB is.
 */
final class SimulatedService {
  static final long ENTRY = 16 << 10;
  static final long HEAP = 1000 * MB;
  static final long HEAP_ENTRIES = HEAP / ENTRY;

  private static final long REQUEST_NANOS = 10_000;
  private static final long STALL_NANOS = 4_000_000;
  private static final long COLLECTION_INTERVAL_NANOS = 100_000_000;

  final class Cache extends PaperCache {
    LongSupplier keys;
    long missNanos;

    /** How many requests it gets in each round of the service. */
    int requests = 1;

    /** Whether the application follows a miss with a put, in place of giving a loader. */
    boolean readsThenPuts;

    LongUnaryOperator hashing = key -> key;

    private final Map<Long, Long> held = new LinkedHashMap<>(16, 0.75f, true);

    private Cache(LongSupplier keys, long missNanos, Duration missCost) {
      super(ENTRY, new Demand(missCost, () -> nanos));
      this.keys = keys;
      this.missNanos = missNanos;
    }

    /** The share of the heap that it holds. */
    double share() {
      return (double) entries / HEAP_ENTRIES;
    }

    void preload(long count) {
      for (long key = 0; key < count; key++) {
        demand.put((int) key);
        store(key);
      }
    }

    /** Loses its oldest entries to the collector, down to this share of the heap. */
    void clearDownTo(double share) {
      for (Iterator<Long> eldest = held.keySet().iterator(); share() > share; collected++) {
        eldest.next();
        eldest.remove();
        entries--;
      }
    }

    private void request() {
      long key = keys.getAsLong();
      int hash = (int) hashing.applyAsLong(key);
      nanos += REQUEST_NANOS;
      served++;
      if (held.get(key) != null) {
        hits++;
        if (demand.samples(Demand.level(hash))) {
          demand.hit(hash);
        }
        return;
      }
      misses++;
      demand.missed(hash);
      long start = nanos;
      nanos += missNanos + (stallShare > 0 && isStalled(missNanos) ? STALL_NANOS : 0);
      if (readsThenPuts) {
        demand.put(hash);
      } else {
        demand.loaded(start, nanos, 1);
      }
      store(key);
    }

    private void store(long key) {
      held.put(key, key);
      inserted++;
      trim();
    }

    private void trim() {
      for (Iterator<Long> eldest = held.keySet().iterator(); held.size() > limit(); shed++) {
        eldest.next();
        eldest.remove();
      }
      entries = held.size();
    }
  }

  /** The collector's time over the application's, with as much live data as free room. */
  double collectorCost = 0.3;

  /** The time that loads lose to other threads, a few milliseconds at once, over their own. */
  double stallShare;

  long applicationBytes = 100 * MB;

  private final SplittableRandom random;
  private final BudgetController controller;
  private final List<Cache> caches = new ArrayList<>();
  private long nanos = 1;
  private long served;

  SimulatedService(long seed, Policy policy) {
    random = new SplittableRandom(seed);
    controller = new BudgetController(HEAP, HEAP, policy);
  }

  Cache add(LongSupplier keys, long missMicros) {
    return add(keys, missMicros, null);
  }

  Cache add(LongSupplier keys, long missMicros, Duration missCost) {
    caches.add(new Cache(keys, missMicros * 1000, missCost));
    return caches.get(caches.size() - 1);
  }

  /** Sizes here and below are in heaps' worth of keys. */
  LongSupplier zipf(double heaps) {
    double top = Math.pow(heaps * HEAP_ENTRIES, 0.1) - 1;
    return () -> (long) Math.pow(1 + random.nextDouble() * top, 10);
  }

  LongSupplier uniform(double heaps) {
    return () -> random.nextLong((long) (heaps * HEAP_ENTRIES));
  }

  static LongSupplier loop(double heaps) {
    long[] next = {0};
    return () -> next[0]++ % (long) (heaps * HEAP_ENTRIES);
  }

  static LongSupplier neverAgain() {
    long[] next = {1 << 24};
    return () -> next[0]++;
  }

  /** Returns the requests a second. */
  double run(double seconds) {
    long start = nanos;
    long servedBefore = served;
    while (nanos - start < seconds * 1e9) {
      long from = nanos;
      while (nanos - from < COLLECTION_INTERVAL_NANOS) {
        nanos += 1000;
        for (Cache cache : caches) {
          for (int i = 0; i < cache.requests; i++) {
            cache.request();
          }
        }
      }
      collect(nanos - from);
    }
    return (double) (served - servedBefore) * 1e9 / (double) (nanos - start);
  }

  /** Lets time pass with no request and no collection. */
  void rest(Duration time) {
    nanos += time.toNanos();
  }

  private boolean isStalled(long duringNanos) {
    return random.nextDouble() * STALL_NANOS < stallShare * (double) duringNanos;
  }

  private void collect(long ran) {
    long live =
        applicationBytes
            + caches.stream().mapToLong(cache -> cache.entries * cache.entryBytes).sum();
    double pause = (double) ran * collectorCost * (double) live / (0.95 * HEAP - (double) live);
    nanos += (long) pause;
    Work work = new Work(pause / 1e9, 0, true, 1, HEAP);
    controller.decide(
        new HeapReading(Kind.FULL, live, 0, 0, HEAP, nanos, work),
        caches.stream().map(cache -> cache.account).toList());
    caches.forEach(Cache::trim);
  }
}
