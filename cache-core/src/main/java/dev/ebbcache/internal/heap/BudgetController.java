package dev.ebbcache.internal.heap;

import dev.ebbcache.internal.heap.HeapReading.Kind;
import java.util.List;

/**
 * The control law: takes a reading and the caches' accounts, and sets their limits. It reads no
 * clock and touches no JVM, and its work grows with the number of caches alone.
 */
final class BudgetController {
  /**
   * The caches' part of the room below the ceiling. The rest is for the garbage that their own
   * turnover makes, which is why it grows with them.
   */
  private static final double CACHE_SHARE = Tune.get("share", 0.82);

  /**
   * What is shed frees nothing until the collector gets to it, so a growing application is assumed
   * to go on for this many times its recent growth.
   */
  private static final double LOOK_AHEAD = Tune.get("ahead", 1);

  private static final double PROTECTED_HEAP_SHARE = 0.15;

  /** Protection ends well before the budget does, since the collector cannot overrule it. */
  private static final double PROTECTED_BUDGET_SHARE = 0.5;

  /** Live data over this share halves the caches at each full collection, whatever is estimated. */
  private static final double CRITICAL_SHARE = 0.95;

  /** Below this share of the capacity the caches are starved. */
  private static final double STARVED_SHARE = 0.1;

  /** A fall of the budget to this share of the caches' bytes is shedding, and less is jitter. */
  private static final double SHED_SHARE = 0.95;

  private final long capacity;
  private final double ceiling;
  private final boolean sheds;
  private final EntrySizeEstimator sizes;
  private final ApplicationEstimator application = new ApplicationEstimator();
  private final RecoveryProbe probe = new RecoveryProbe();
  private long shedCount;

  BudgetController(long capacity, double ceilingShare, boolean sheds) {
    this.capacity = capacity;
    this.ceiling = ceilingShare * capacity;
    this.sheds = sheds;
    this.sizes = new EntrySizeEstimator(capacity);
  }

  /** The figures before any reading. */
  BudgetSnapshot initial() {
    double budget = CACHE_SHARE * ceiling;
    return snapshot(budget, protectionFor(budget), 0, false);
  }

  BudgetSnapshot decide(HeapReading reading, List<Account> accounts) {
    sizes.update(reading, accounts);
    double cached = accounts.stream().mapToDouble(Account::bytes).sum();
    double discarded = accounts.stream().mapToDouble(Account::discardedBytes).sum();
    application.update(reading.kind(), reading.used() - cached, discarded);

    double expected = application.bytes() + LOOK_AHEAD * application.surge();
    double budget = CACHE_SHARE * Math.max(0, ceiling - expected);
    if (reading.kind() == Kind.FULL && reading.used() > CRITICAL_SHARE * capacity) {
      budget = Math.min(budget, cached / 2);
    }
    double protection = protectionFor(budget);
    double starvedBelow = STARVED_SHARE * ceiling;
    boolean starved = CACHE_SHARE * (ceiling - application.bytes()) < starvedBelow;
    double probed = probe.update(starved, application.isConfirmed(), reading.nanos());
    budget = Math.max(budget, probed * starvedBelow);

    Allocator.allocate(accounts, budget, protection, sheds);
    if (sheds && budget < SHED_SHARE * cached) {
      shedCount++;
    }
    if (Tune.TRACE) {
      System.err.printf(
          "T %6d %-5s U=%4d cached=%4d app=%4d surge=%4d budget=%4d b=%d n=%d col=%d req=%d%n",
          reading.nanos() / 1000000 % 1000000,
          reading.kind(),
          reading.used() >> 20,
          (long) cached >> 20,
          (long) application.bytes() >> 20,
          (long) application.surge() >> 20,
          (long) budget >> 20,
          (long) accounts.get(0).unitBytes(),
          accounts.get(0).weight,
          accounts.get(0).collected,
          accounts.get(0).requests);
    }
    return snapshot(budget, protection, cached, starved);
  }

  private double protectionFor(double budget) {
    return Math.min(PROTECTED_HEAP_SHARE * capacity, PROTECTED_BUDGET_SHARE * budget);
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
}
