package dev.ebbcache.benchmarks.service;

/**
 * The requests that one cache gets.
 *
 * @param pattern how they choose their keys
 * @param keys how many keys are in use at a time
 * @param keyOffset what is added to each key
 * @param missNanos what a miss costs
 * @param weight how often this cache is asked, relative to the others
 */
record Traffic(AccessPattern pattern, int keys, long keyOffset, long missNanos, int weight) {
  boolean canHit() {
    return weight > 0 && pattern != AccessPattern.ONCE;
  }
}
