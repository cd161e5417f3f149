package dev.ebbcache.benchmarks.service;

import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.apache.commons.math3.distribution.ZipfDistribution;
import org.apache.commons.math3.random.RandomGenerator;

/** How requests choose their keys. */
public enum AccessPattern {
  /** A key's popularity follows Zipf's law. */
  ZIPF("Zipf"),
  /** All keys are equally likely. */
  UNIFORM("uniform"),
  /** The keys come in order, again and again. */
  LOOP("a loop"),
  /** As {@code ZIPF}, but new keys enter as the hottest and cool down. */
  MOVING("a moving hot set"),
  /** As {@code ZIPF}, but in a third of the requests every other key never comes again. */
  SCANS("Zipf with scans"),
  /** No key comes twice. */
  ONCE("keys that never return");

  private static final double ZIPF_EXPONENT = 0.95;
  private static final int REQUESTS_PER_NEW_KEY = 24;
  private static final int SCAN_PERIOD = 120_000;

  final String description;

  AccessPattern(String description) {
    this.description = description;
  }

  /**
   * Returns one thread's keys.
   *
   * @param keys how many keys are in use at a time
   * @param position the place in the pattern, shared by the threads that follow it together
   * @param random the thread's own generator
   */
  public LongSupplier keys(int keys, AtomicLong position, RandomGenerator random) {
    ZipfDistribution ranks = new ZipfDistribution(random, keys, ZIPF_EXPONENT);
    return switch (this) {
      case ZIPF -> ranks::sample;
      case UNIFORM -> () -> random.nextInt(keys);
      case LOOP -> () -> position.getAndIncrement() % keys;
      case MOVING -> () -> position.getAndIncrement() / REQUESTS_PER_NEW_KEY - ranks.sample();
      case SCANS ->
          () -> {
            long request = position.getAndIncrement();
            boolean scans = request % SCAN_PERIOD >= SCAN_PERIOD * 2 / 3 && request % 2 == 0;
            return scans ? -request : ranks.sample();
          };
      case ONCE -> position::getAndIncrement;
    };
  }
}
