package dev.ebbcache.internal.law;

/**
 * The time between two collections, as the law's rates count it. At its full length, a quiet night
 * would outweigh the busy minute that follows, and make the lookups and the collector's work look
 * negligible.
 */
final class Gap {
  private static final double LONGEST_SECONDS = 30;

  private Gap() {}

  /** The factor for a gap's length and for all that happened in it, which keeps its own rates. */
  static double weight(double seconds) {
    return seconds > LONGEST_SECONDS ? LONGEST_SECONDS / seconds : 1;
  }
}
