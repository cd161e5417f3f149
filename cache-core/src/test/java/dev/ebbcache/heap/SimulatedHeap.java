package dev.ebbcache.heap;

import dev.ebbcache.heap.BudgetController.BudgetSnapshot;
import dev.ebbcache.internal.law.Demand;
import dev.ebbcache.internal.monitor.HeapReading;
import dev.ebbcache.internal.monitor.HeapReading.Kind;
import dev.ebbcache.internal.monitor.HeapReading.Work;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** A heap of 1,000 MB on paper: makes the readings that a collector would, and obeys the limits. */
final class SimulatedHeap {
  static final long MB = 1 << 20;
  static final long ENTRY = 8192;
  static final long CAPACITY = 1000 * MB;
  private static final long READING_INTERVAL_NANOS = 100_000_000;

  /** A cache that stores {@code bytesPerReading} between two collections. */
  final class Cache extends PaperCache {
    long bytesPerReading = 20 * MB;

    /** Whether a full cache turns new values away, so that they die young, as in a stable Zipf. */
    boolean rejectsWhenFull;

    private Cache(long entryBytes, boolean weighed) {
      super(entryBytes, new Demand(null));
      this.weighed = weighed;
    }

    /** Notices that the collector has cleared so many values. */
    void drainCleared(long count) {
      entries -= count;
      collected += count;
    }

    private void store() {
      long offered = bytesPerReading / entryBytes;
      long room = Math.max(0, limit() - entries);
      long admitted = rejectsWhenFull || limit() == 0 ? Math.min(offered, room) : offered;
      misses += offered;
      hits += 3 * offered;
      inserted += offered;
      entries += admitted;
      shed += offered - admitted;
      shed();
    }

    private void shed() {
      long excess = Math.max(0, entries - limit());
      entries -= excess;
      shed += excess;
      garbage += excess * entryBytes;
    }
  }

  private final BudgetController controller;
  private final List<Cache> caches = new ArrayList<>();
  private long application = 20 * MB;
  private long garbage;
  private Consumer<HeapReading> sink = this::report;
  long nanos;
  double markingShare = 0.93;
  long softMaximum = Long.MAX_VALUE;
  BudgetSnapshot stats;

  SimulatedHeap(Policy policy) {
    this(CAPACITY, policy);
  }

  private SimulatedHeap(long heap, Policy policy) {
    controller = new BudgetController(heap, CAPACITY, policy);
  }

  /** As under Serial and Parallel: the 1,000 MB are the old pool, beside a nursery of 400. */
  static SimulatedHeap withFixedOldPool() {
    return new SimulatedHeap(CAPACITY + 400 * MB, Policy.DEFAULT);
  }

  /** Young collections, with a full one whenever the old pool overflows. Returns their number. */
  int runOldPool(int readings) {
    int fullCollections = 0;
    for (int i = 0; i < readings; i++) {
      boolean overflows = used() > CAPACITY;
      step(overflows ? Kind.FULL : Kind.YOUNG);
      fullCollections += overflows ? 1 : 0;
    }
    return fullCollections;
  }

  Cache addCache(long entryBytes, boolean weighed) {
    Cache cache = new Cache(entryBytes, weighed);
    caches.add(cache);
    return cache;
  }

  /** Adds a cache of 8 KB values, and runs until it has filled its budget. */
  Cache addSettledCache() {
    Cache cache = addCache(ENTRY, false);
    run(100, Kind.MIXED);
    return cache;
  }

  /** What the application lets go of stays in the heap until the old objects are collected. */
  void setApplication(long megabytes) {
    garbage += Math.max(0, application - megabytes * MB);
    application = megabytes * MB;
  }

  long used() {
    return application + garbage + caches.stream().mapToLong(c -> c.entries * c.entryBytes).sum();
  }

  /** Young collections, with one of the given kind whenever the heap is nearly full. */
  void run(int readings, Kind whenFull) {
    for (int i = 0; i < readings; i++) {
      step(used() > markingShare * CAPACITY ? whenFull : Kind.YOUNG);
    }
  }

  void step(Kind kind) {
    caches.forEach(Cache::store);
    if (kind != Kind.YOUNG) {
      garbage = 0;
    }
    report(kind, used());
  }

  void report(Kind kind, long used) {
    report(kind, used, 0);
  }

  void pause(long seconds) {
    nanos += seconds * 1_000_000_000;
  }

  void report(Kind kind, long used, long stranded) {
    nanos += READING_INTERVAL_NANOS;
    sink.accept(new HeapReading(kind, used, stranded, 0, softMaximum, nanos, Work.UNKNOWN));
  }

  /** Keeps from the controller the readings that are made while the action runs. */
  void divert(Consumer<HeapReading> to, Runnable action) {
    sink = to;
    action.run();
    sink = this::report;
  }

  void report(HeapReading reading) {
    List<Account> accounts = caches.stream().map(cache -> cache.account).toList();
    stats = controller.decide(reading, accounts);
    caches.forEach(Cache::shed);
  }
}
