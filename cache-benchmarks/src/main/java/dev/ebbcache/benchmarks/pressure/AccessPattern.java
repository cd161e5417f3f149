package dev.ebbcache.benchmarks.pressure;

/** How requests choose their keys. Each starts from a rank drawn from a Zipf distribution. */
enum AccessPattern {
  /** A key keeps its rank. */
  ZIPF("Zipf"),
  /** New keys enter as the hottest and cool down; a quarter of the keys turn over in a run. */
  MOVING("moving hot set"),
  /**
   * As {@code ZIPF}, but for a fifth of the time each request also reads a key that never comes
   * again. No cache can hit those, so they are left out of the hit rate.
   */
  SCANS("Zipf with scans");

  static final double ZIPF_EXPONENT = 0.95;

  private static final int SCAN_PERIOD = 100_000;
  private static final int SCAN_LENGTH = 20_000;

  final String description;

  AccessPattern(String description) {
    this.description = description;
  }

  /** Returns the key, never negative, that has the rank when the run has made this progress. */
  long key(int rank, int keys, double progress) {
    return this == MOVING ? (long) (progress * keys / 4) + keys - rank : rank;
  }

  boolean scansAt(long request) {
    return this == SCANS && request % SCAN_PERIOD >= SCAN_PERIOD - SCAN_LENGTH;
  }
}
