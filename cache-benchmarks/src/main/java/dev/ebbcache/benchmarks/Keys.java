package dev.ebbcache.benchmarks;

/** Turns the numbers of a pattern into cache keys. */
public final class Keys {
  private Keys() {}

  /**
   * Gives each number a key of its own, with an unrelated hash code. As plain {@code Long}s, -7 and
   * 6 share one, and so would seem one key to a cache that counts requests by hash.
   */
  public static long scatter(long number) {
    return number * 0x9E3779B97F4A7C15L;
  }
}
