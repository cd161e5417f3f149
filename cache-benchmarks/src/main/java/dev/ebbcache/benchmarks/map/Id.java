package dev.ebbcache.benchmarks.map;

/** A key that compares by value. Its number is scrambled, as the hash code of real data is. */
record Id(long value) {
  static Id numbered(long number) {
    return new Id(number * 0x9E3779B97F4A7C15L);
  }

  Id copy() {
    return new Id(value);
  }
}
