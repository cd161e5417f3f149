package dev.ebbcache.heap;

import dev.ebbcache.CacheSizing;
import dev.ebbcache.heap.Account.Squeeze;
import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.drain.LinkedTask;
import dev.ebbcache.internal.log.Log;
import dev.ebbcache.internal.monitor.HeapReading;

/** Says why one cache is held near zero, once that has lasted, and rarely again. */
final class SqueezeLog {
  /** A spike that passes in this time is what the budget is for, and no news. */
  static final long LASTING_NANOS = 5_000_000_000L;

  private static final long REPEAT_NANOS = 600_000_000_000L;

  /**
   * Even a logger that has started may initialize classes for a line, and one that ran out of
   * memory would be lost for good. {@link Log} asks for more room, but only before the start.
   */
  private static final long ROOM_TO_LOG = 2 << 20;

  private static final Log LOG = new Log(HeapBudget.class);

  private Squeeze squeeze = Squeeze.NONE;
  private long since;
  private long warnedAt;

  // Set as a line is submitted. It resets its own if the heap is too full to start the logger.
  private volatile boolean warned;
  private volatile boolean informed;

  void check(Account account, HeapReading reading, Lane lane, HeapBudget budget) {
    long now = reading.nanos();
    if (account.squeeze() != squeeze) {
      squeeze = account.squeeze();
      since = now;
    }
    boolean starved = squeeze == Squeeze.STARVED;
    boolean news =
        starved ? !warned || now - warnedAt >= REPEAT_NANOS : squeeze != Squeeze.NONE && !informed;
    boolean room = Runtime.getRuntime().maxMemory() - reading.used() >= ROOM_TO_LOG;
    if (news && room && now - since >= LASTING_NANOS) {
      Line line = new Line(lane.label(), account.sizing(), budget.toString(), budget.stats());
      warnedAt = starved ? now : warnedAt;
      setSaid(starved, true);
      lane.submit(line); // Not on this thread, which is the JVM's and holds the budget's lock.
    }
  }

  private void setSaid(boolean starved, boolean said) {
    if (starved) {
      warned = said;
    } else {
      informed = said;
    }
  }

  private final class Line extends LinkedTask {
    private final String cache;
    private final CacheSizing sizing;
    private final String budget;
    private final HeapBudgetStats stats;

    Line(String cache, CacheSizing sizing, String budget, HeapBudgetStats stats) {
      this.cache = cache;
      this.sizing = sizing;
      this.budget = budget;
      this.stats = stats;
    }

    @Override
    public void run() {
      long limit = sizing.limitBytes().orElse(0);
      if (!Log.start()) {
        setSaid(sizing.starved(), false);
      } else if (sizing.starved()) {
        LOG.warn(
            "The {} is missing, and is held to {} bytes: the rest of the application holds about {}"
                + " of the {} bytes that the {} may fill, which leaves {} for all caches. Give the"
                + " JVM more heap, or find what holds it.",
            cache,
            limit,
            stats.estimatedApplicationBytes(),
            stats.ceilingBytes(),
            budget,
            stats.budgetBytes());
      } else {
        LOG.info(
            "The {} is held to {} bytes, since more would save too little time: its keys seldom"
                + " return, or its misses are cheap. If they cost more than the time that they"
                + " take, set missCost; to keep a size in any case, set a maximum.",
            cache,
            limit);
      }
    }
  }
}
