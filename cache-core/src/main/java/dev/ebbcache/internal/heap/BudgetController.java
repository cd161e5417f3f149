package dev.ebbcache.internal.heap;

import java.util.ArrayList;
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
  private static final double CACHE_SHARE = 0.82;

  /** The same where the nursery lies outside the capacity, and so needs no room within it. */
  private static final double CACHE_SHARE_OF_OLD_POOL = 0.9;

  /**
   * What is shed frees nothing until the collector gets to it, so a growing application is assumed
   * to grow as much again. That guess takes no more than this share of the room.
   */
  private static final double FORESEEN_SHARE = 0.2;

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
  private final double ceiling;
  private final double cacheShare;

  /** The heap use that makes the collector look at the old objects. */
  private final double provokingUse;

  private final boolean sheds;
  private final EntrySizeEstimator sizes;
  private final ApplicationEstimator application = new ApplicationEstimator();
  private final RecoveryProbe probe = new RecoveryProbe();
  private long shedCount;

  /** Of the {@code heap} bytes, {@code capacity} can hold long-lived data without thrashing. */
  BudgetController(long heap, long capacity, double ceilingShare, boolean sheds) {
    boolean fixedOldPool = capacity < heap;
    this.heap = heap;
    this.capacity = capacity;
    this.ceiling = Math.min(ceilingShare * heap, (double) capacity);
    this.cacheShare = fixedOldPool ? CACHE_SHARE_OF_OLD_POOL : CACHE_SHARE;
    this.provokingUse = fixedOldPool ? heap : MARKING_SHARE * heap;
    this.sheds = sheds;
    this.sizes = new EntrySizeEstimator(capacity);
  }

  /** A controller that knows nothing of the heap, for when the readings have stopped. */
  BudgetController restarted() {
    BudgetController next = new BudgetController(heap, capacity, ceiling / heap, sheds);
    next.shedCount = shedCount;
    return next;
  }

  /** Has a spare controller decide, so that a first reading on a full heap links no lambda. */
  void rehearse() {
    List<Account> accounts = new ArrayList<>(List.of(new Account(false), new Account(true)));
    accounts.forEach(account -> account.update(1, 1, 0, 1));
    restarted().decide(new HeapReading(HeapReading.Kind.FULL, capacity / 2, 0, 0), accounts);
  }

  /** The figures before any reading. */
  BudgetSnapshot initial() {
    double budget = cacheShare * ceiling;
    return snapshot(budget, protectionFor(budget), 0, false);
  }

  BudgetSnapshot decide(HeapReading reading, List<Account> accounts) {
    sizes.update(reading, accounts);
    double cached = accounts.stream().mapToDouble(Account::bytes).sum();
    double discarded = accounts.stream().mapToDouble(Account::discardedBytes).sum();
    double collected = accounts.stream().mapToDouble(Account::collectedBytes).sum();
    application.update(
        reading.kind(), reading.used() - cached, discarded + reading.stranded(), collected);

    double room = Math.max(0, ceiling - application.bytes());
    double foreseen = Math.min(application.surge(), FORESEEN_SHARE * room);
    double assured = Math.max(cacheShare * (room - foreseen), core());
    double budget = withProbe(assured, reading.nanos());
    double protection = protectionFor(assured);

    Allocator.allocate(accounts, budget, protection, sheds);
    if (sheds && budget < SHED_SHARE * cached) {
      shedCount++;
    }
    return snapshot(budget, protection, cached, cacheShare * room < STARVED_SHARE * ceiling);
  }

  private double core() {
    double left = Math.max(0, CRITICAL_SHARE * heap - application.bytes());
    return Math.min(CORE_SHARE * ceiling, left / 3);
  }

  private double withProbe(double assured, long nanos) {
    double allowance =
        probe.allowance(assured, STARVED_SHARE * ceiling, application.isConfirmed(), nanos);
    return Math.max(assured, Math.min(assured + allowance, provokingUse - application.bytes()));
  }

  private double protectionFor(double budget) {
    return Math.min(PROTECTED_HEAP_SHARE * heap, PROTECTED_BUDGET_SHARE * budget);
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
