package dev.ebbcache.heap;

import dev.ebbcache.heap.Policy.Aim;
import dev.ebbcache.internal.law.SizingLaw.Terms;
import dev.ebbcache.internal.monitor.HeapReading;
import java.util.List;

/**
 * Takes a reading and the caches' accounts, and sets their limits: it finds the room that the
 * application leaves, and has the sizing law say how much of that is worth using. It reads no clock
 * and touches no JVM, and its work grows with the number of caches alone.
 */
final class BudgetController {
  /**
   * The caches' part of the room below the ceiling. The rest is for the garbage that their own
   * turnover makes, which is why it grows with them.
   */
  private static final double CACHE_SHARE = 0.82;

  /** The same where the nursery lies outside the capacity, and so needs no room within it. */
  private static final double CACHE_SHARE_OF_OLD_POOL = 0.9;

  /**
   * What is shed frees nothing until the collector gets to it, so a growing application is assumed
   * to grow as much again. That guess takes no more than this share of the room.
   */
  private static final double FORESEEN_SHARE = 0.2;

  /**
   * A concurrent collector needs room for what is allocated while it runs. One that cannot keep up
   * uses all that it is given, so it gets no more than this share of the room.
   */
  private static final double FLOATING_SHARE = 0.5;

  /** How much of that need is remembered at the next reading. */
  private static final double FLOATING_FADE = 0.9;

  /** The hottest few entries earn most of the hits, so this share of the ceiling goes last. */
  private static final double CORE_SHARE = 0.05;

  /** An application that holds this share of the heap leaves the caches nothing. */
  private static final double CRITICAL_SHARE = 0.95;

  private static final double PROTECTED_HEAP_SHARE = 0.15;

  /** Protection ends well before the budget does, since the collector cannot overrule it. */
  private static final double PROTECTED_BUDGET_SHARE = 0.5;

  /** A concurrent collector has started on the old objects by the time the heap is this full. */
  private static final double MARKING_SHARE = 0.88;

  /** Below this share of the ceiling the caches are starved. */
  private static final double STARVED_SHARE = 0.1;

  /** A fall of the budget to this share of the caches' bytes is shedding, and less is jitter. */
  private static final double SHED_SHARE = 0.95;

  private final long heap;
  private final long capacity;
  private final Policy policy;
  private final double cacheShare;

  /** The heap use that makes the collector look at the old objects. */
  private final double provokingUse;

  private final SizeCheck sizes;
  private final Pricing pricing;
  private final ApplicationEstimator application = new ApplicationEstimator();
  private final Regrowth regrowth = new Regrowth();
  private double ceiling;
  private double floating;
  private long lastNanos;
  private boolean first = true;
  private long shedCount;

  /** Of the {@code heap} bytes, {@code capacity} can hold long-lived data without thrashing. */
  BudgetController(long heap, long capacity, Policy policy) {
    boolean fixedOldPool = capacity < heap;
    this.heap = heap;
    this.capacity = capacity;
    this.policy = policy;
    this.ceiling = ceilingUnder(heap);
    this.cacheShare = fixedOldPool ? CACHE_SHARE_OF_OLD_POOL : CACHE_SHARE;
    this.provokingUse = fixedOldPool ? heap : MARKING_SHARE * heap;
    this.sizes = new SizeCheck(capacity);
    this.pricing = new Pricing(capacity, fixedOldPool);
  }

  /** A controller that knows nothing of the heap, for when the readings have stopped. */
  BudgetController restarted() {
    BudgetController next = new BudgetController(heap, capacity, policy);
    next.shedCount = shedCount;
    return next;
  }

  /** The figures before any reading. */
  BudgetSnapshot initial() {
    double budget = cacheShare * ceiling;
    return snapshot(budget, protectionFor(budget), 0, false);
  }

  BudgetSnapshot decide(HeapReading reading, List<Account> accounts) {
    double elapsed = first ? 0 : Math.max(0, (double) (reading.nanos() - lastNanos) / 1e9);
    double ran = Math.max(0, elapsed - reading.work().paused());
    double cached = observe(reading, accounts, ran);
    double threads = threads(reading, accounts);
    pricing.update(reading, ran, threads, application.bytes(), cached);
    first = false;
    lastNanos = reading.nanos();
    ceiling = ceilingUnder(reading.softMaximum());
    floating = Math.max((double) reading.floating(), FLOATING_FADE * floating);

    double room = Math.max(0, ceiling - application.bytes());
    boolean starved = cacheShare * room < STARVED_SHARE * ceiling;
    double assured = budgetIn(room - Math.min(floating, FLOATING_SHARE * room));
    double budget = withRegrowth(assured, elapsed);
    // What floats may be the application's growth, and protection must not wait to find out.
    double protection = protectionFor(Math.min(assured, budgetIn(room - reading.floating())));

    Terms terms =
        policy.aim() == Aim.TIME
            ? pricing.terms(budget, budget - assured, accounts)
            : Pricing.free(budget);
    Allocator allocator = new Allocator(accounts, policy.aim(), terms, threads);
    allocator.limit(ran, starved);
    allocator.protect(protection);
    allocator.pace();
    if (policy.aim() != Aim.NONE && budget < SHED_SHARE * cached) {
      shedCount++;
    }
    return snapshot(budget, protection, cached, starved);
  }

  /** Brings the accounts and the application's figure up to date, and returns the caches' bytes. */
  private double observe(HeapReading reading, List<Account> accounts, double seconds) {
    for (Account account : accounts) {
      account.readCounters();
    }
    sizes.update(reading, accounts, seconds);
    double cached = 0;
    double discarded = (double) reading.stranded();
    double collected = 0;
    for (Account account : accounts) {
      application.restate(account.revalue());
      account.worth.update(account.activity(capacity), seconds);
      cached += account.bytes();
      discarded += account.discardedBytes();
      collected += account.collected * account.unitBytes();
    }
    application.update(reading.kind(), (double) reading.kept(), cached, discarded, collected);
    return cached;
  }

  /** Misses may wait or compute, so the threads in them may or may not be among the busy ones. */
  private static double threads(HeapReading reading, List<Account> accounts) {
    double missing = 0;
    for (Account account : accounts) {
      missing += account.worth.threadsMissing();
    }
    return Math.max(1, Math.max(missing, reading.work().busyThreads()));
  }

  private double ceilingUnder(long softMaximum) {
    return Math.min(policy.ceiling() * (double) Math.min(heap, softMaximum), (double) capacity);
  }

  private double budgetIn(double room) {
    double foreseen = Math.min(application.surge(), FORESEEN_SHARE * Math.max(0, room));
    double left = Math.max(0, CRITICAL_SHARE * heap - application.bytes());
    return Math.max(cacheShare * (room - foreseen), Math.min(CORE_SHARE * ceiling, left / 3));
  }

  private double withRegrowth(double assured, double elapsed) {
    double allowance =
        regrowth.allowance(
            assured,
            cacheShare * ceiling,
            STARVED_SHARE * ceiling,
            application.isConfirmed(),
            elapsed);
    return Math.max(assured, Math.min(assured + allowance, provokingUse - application.bytes()));
  }

  private double protectionFor(double budget) {
    // Beyond a fixed old pool the application lives in the nursery, of which it can use only part.
    double left = Math.max(0, capacity - application.bytes());
    return Math.min(PROTECTED_HEAP_SHARE * heap, PROTECTED_BUDGET_SHARE * Math.min(budget, left));
  }

  private BudgetSnapshot snapshot(
      double budget, double protection, double cached, boolean starved) {
    return new BudgetSnapshot(
        capacity,
        (long) ceiling,
        (long) budget,
        (long) protection,
        (long) cached,
        (long) application.bytes(),
        starved,
        shedCount);
  }

  record BudgetSnapshot(
      long capacityBytes,
      long ceilingBytes,
      long budgetBytes,
      long protectionBudgetBytes,
      long estimatedCacheBytes,
      long estimatedApplicationBytes,
      boolean underPressure,
      long shedCount)
      implements HeapBudgetStats {}
}
