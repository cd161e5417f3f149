package dev.ebbcache.internal.law;

/**
 * What live bytes cost in the collector's time, fitted to its recent work. Not thread-safe.
 *
 * <p>A collector runs whenever the free room is used up, so how often it runs is inverse to that
 * room. A young collection's work does not depend on the live bytes, and that of one of old objects
 * grows with them. As a share of the application's own time, the cost is therefore
 *
 * <pre>(young + old * live) / (room - live)</pre>
 *
 * <p>with sizes as shares of the room. The law compares slopes near the present size and the fit is
 * renewed as the size moves, so the formula need not hold far from it.
 */
public final class CollectorCost {
  /**
   * The past fades by a factor of e in this time, but no faster than over the collections below.
   */
  private static final double MEMORY_SECONDS = 6;

  private static final double MEMORY_COLLECTIONS = 8;

  /**
   * What young collections copy has to be collected again when it is old. That work comes late and
   * in lumps, and G1's marking is not reported at all, so this much of it is assumed.
   */
  private static final double OLD_PER_YOUNG = 0.5;

  /** No collector is taken to have less than this share of the room to work in. */
  private static final double LEAST_FREE = 0.05;

  private final boolean fixedNursery;
  private double seconds;
  private double young;
  private double old;
  private double foreseenOld;

  /** A {@code fixedNursery} lies outside the room, so that live bytes do not shrink it. */
  public CollectorCost(boolean fixedNursery) {
    this.fixedNursery = fixedNursery;
  }

  /**
   * Takes the work since the last call. Sizes are shares of the room.
   *
   * @param ran how long the application ran, in seconds
   * @param youngWork for how many seconds work on young objects held it up
   * @param oldWork the same for old objects
   * @param committed what the heap has grown to. One that is still small collects more often than
   *     it would have to.
   */
  public void update(double ran, double youngWork, double oldWork, double live, double committed) {
    double kept = Math.exp(-Math.min(ran / MEMORY_SECONDS, 1 / MEMORY_COLLECTIONS));
    double free = Math.max(LEAST_FREE, Math.min(1, committed) - live);
    seconds = seconds * kept + ran;
    young = young * kept + (fixedNursery ? 0 : youngWork * free);
    old = old * kept + oldWork * free / Math.max(LEAST_FREE, live);
    foreseenOld = foreseenOld * kept + OLD_PER_YOUNG * youngWork * Math.min(1, committed);
  }

  /** The live share at which the collector takes {@code share} of the time. May be negative. */
  public double liveAtCost(double share) {
    return seconds == 0 ? 1 : (share - young / seconds) / (share + oldRate());
  }

  /** The live share beyond which each further share costs more than {@code gain}. */
  public double liveAtSlope(double gain) {
    return seconds == 0 ? 1 : 1 - Math.sqrt((young / seconds + oldRate()) / gain);
  }

  private double oldRate() {
    return Math.max(old, foreseenOld) / seconds;
  }
}
