package dev.ebbcache.heap;

import dev.ebbcache.internal.law.CollectorCost;
import dev.ebbcache.internal.law.SizingLaw.Terms;
import dev.ebbcache.internal.monitor.HeapReading;
import dev.ebbcache.internal.monitor.HeapReading.Kind;
import dev.ebbcache.internal.monitor.HeapReading.Work;
import java.util.List;

/** Tells the sizing law what the caches' memory costs, and how much of it is too cheap to count. */
final class Pricing {
  /** Caches that together hold less than this share of the heap, or fewer entries, are small. */
  private static final double SMALL_SHARE = 0.03;

  private static final double SMALL_ENTRIES = 5_000;

  /** A collector that takes less than this share of the time is nearly idle. */
  private static final double IDLE_COST = 0.015;

  /** Where the nursery is inside the heap, collections would never end at this share of it. */
  private static final double USABLE_SHARE = 0.95;

  /**
   * The application's figure jumps with each concurrent cycle. The budget must follow it at once,
   * but a price that did would make sizes swing, so it follows by a factor of e in this time.
   */
  private static final double APPLICATION_SECONDS = 3;

  private final long capacity;
  private final boolean fixedOldPool;
  private final CollectorCost cost = new CollectorCost();

  /** The bytes that long-lived data and its garbage have between them. */
  private double room = 1;

  private double application = Double.NaN;

  /** By how much {@link #application} is above the latest figure. */
  private double behind;

  Pricing(long capacity, boolean fixedOldPool) {
    this.capacity = capacity;
    this.fixedOldPool = fixedOldPool;
  }

  /** Terms on which memory costs nothing. */
  static Terms free(double budget) {
    return new Terms(budget, budget, gain -> budget);
  }

  /**
   * Since the last reading the application's {@code threads} were at work for {@code seconds}. It
   * now has {@code held} bytes, and the caches {@code cached}.
   */
  void update(HeapReading reading, double seconds, double threads, double held, double cached) {
    if (Double.isNaN(application)) {
      application = held;
      return; // A cost needs the time between two readings.
    }
    behind = (application - held) * Math.exp(-seconds / APPLICATION_SECONDS);
    application = held + behind;

    double usable = (double) Math.min(capacity, reading.softMaximum());
    room = fixedOldPool ? usable : USABLE_SHARE * usable;
    double live = application + cached;
    Work work = reading.work();
    double committed = (double) work.committed() / usable;
    // A thread that waits in a miss is not slowed by the collector's threads.
    double running = Math.min(1, work.busyThreads() / threads);
    double lost = work.owed() ? work.paused() + work.slowed() * running : 0;
    cost.update(seconds, lost, reading.kind() == Kind.YOUNG, live / room, committed);
  }

  /** {@code onTrial} is the part of the budget that the application may have given up unseen. */
  Terms terms(double budget, double onTrial, List<Account> accounts) {
    double others = application - onTrial;
    double bytes = 0;
    double entries = 0;
    double largest = 0;
    for (Account account : accounts) {
      bytes += account.bytes();
      entries += (double) account.entries;
      largest = Math.max(largest, account.entryBytes());
    }
    // The entries that are still to come may all be of the largest kind.
    double few =
        entries < SMALL_ENTRIES
            ? bytes + (SMALL_ENTRIES - entries) * largest
            : SMALL_ENTRIES * bytes / entries;
    double small = Math.max(SMALL_SHARE * room, few);
    // Room that was given up counts at once here: an idle collector may not run again for long.
    double free = Math.max(small, cost.liveAtCost(IDLE_COST) * room - others + Math.max(0, behind));
    return new Terms(budget, free, gain -> cost.liveAtSlope(gain * room) * room - others);
  }
}
