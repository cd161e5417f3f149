package dev.ebbcache.cache;

import java.util.function.BooleanSupplier;

/**
 * Tells whether the loads since it was last asked cost less than the upkeep that they cause. Only
 * then is speed worth some of the hit rate. Its callers must take turns.
 */
final class CheapLoads implements BooleanSupplier {
  /** About what a pass of upkeep costs when threads contend. */
  static final long CHEAP_NANOS = 1_000;

  private final SoftCacheCounters counters;
  private long insertsBefore;
  private long loadsBefore;
  private long nanosBefore;

  CheapLoads(SoftCacheCounters counters) {
    this.counters = counters;
  }

  @Override
  public boolean getAsBoolean() {
    long inserts = counters.insertCount() - insertsBefore;
    long loads = counters.loadSuccessCount() - loadsBefore;
    long nanos = counters.totalLoadNanos() - nanosBefore;
    insertsBefore += inserts;
    loadsBefore += loads;
    nanosBefore += nanos;
    boolean saidToBeDear = counters.demand().givenMissNanos() >= CHEAP_NANOS;
    boolean mostlyPuts = loads < inserts / 2; // What their values cost is not known.
    boolean saturated = nanosBefore == Long.MAX_VALUE;
    return !saidToBeDear && !mostlyPuts && !saturated && nanos < loads * CHEAP_NANOS;
  }
}
