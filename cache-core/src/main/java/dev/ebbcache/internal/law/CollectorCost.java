package dev.ebbcache.internal.law;

/**
 * What live bytes cost in the collector's time, fitted to its recent work. Not thread-safe.
 *
 * <p>A collector runs whenever the free room is used up, and each run's work grows with the live
 * bytes. That holds for young collections too, which scan the old entries whose place in the
 * eviction order has changed. As a share of the application's own time, the cost is therefore
 *
 * <pre>k * live / (1 - live)</pre>
 *
 * <p>with sizes as shares of the room. The law compares slopes near the present size and the fit is
 * renewed as the size moves, so the formula need not hold far from it.
 */
public final class CollectorCost {
  /** No collector is taken to have less than this share of the room free, or live. */
  private static final double LEAST_SHARE = 0.05;

  /** Old objects may be collected once a minute or more rarely, so they have their own memory. */
  private final Rate young = new Rate(8);

  private final Rate old = new Rate(2);

  /**
   * Takes one collection. Sizes are shares of the room.
   *
   * @param ran how long the application ran since the one before, in seconds
   * @param lost for how many seconds this one held it up
   * @param committed what the heap has grown to. One that is still small collects more often than
   *     it would have to.
   */
  public void update(double ran, double lost, boolean isYoung, double live, double committed) {
    double free = Math.max(LEAST_SHARE, Math.min(1, committed) - live);
    double weight = Gap.weight(ran);
    young.waited += weight * ran;
    old.waited += weight * ran;
    (isYoung ? young : old).add(weight * lost * free / Math.max(LEAST_SHARE, live));
  }

  /** The live share at which the collector takes {@code share} of the time. */
  public double liveAtCost(double share) {
    return share / (share + k());
  }

  /** The live share beyond which each further share costs more than {@code gain}. */
  public double liveAtSlope(double gain) {
    return k() == 0 ? 1 : 1 - Math.sqrt(k() / gain);
  }

  private double k() {
    return young.perSecond() + old.perSecond();
  }

  /** Work that comes in lumps, for each second. */
  private static final class Rate {
    /** The past fades by a factor of e in this time, but no faster than over so many lumps. */
    private static final double MEMORY_SECONDS = 6;

    private final double memoryLumps;
    private double work;
    private double seconds;

    /** The time since the last lump. */
    private double waited;

    Rate(double memoryLumps) {
      this.memoryLumps = memoryLumps;
    }

    void add(double lump) {
      double kept = Math.exp(-Math.min(waited / MEMORY_SECONDS, 1 / memoryLumps));
      work = work * kept + lump;
      seconds = seconds * kept + waited;
      waited = 0;
    }

    double perSecond() {
      return work == 0 ? 0 : work / Math.max(1, seconds + waited);
    }
  }
}
