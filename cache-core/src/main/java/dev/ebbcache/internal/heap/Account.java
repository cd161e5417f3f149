package dev.ebbcache.internal.heap;

import java.util.Arrays;

/** What the controller knows of one cache, and the limits it has set for it. */
final class Account {
  /** What an entry costs before its key and value: a table node, a slot and a soft reference. */
  static final double LEAST_ENTRY_BYTES = 128;

  /** A weigher is believed unless the heap says that entries take this many times more. */
  private static final double WEIGHER_TOLERANCE = 1.25;

  private static final double WORST_WEIGHER = 64;

  /** The median of this many survives three samples taken while the application grew too. */
  private static final int SAMPLES = 7;

  final boolean weighsBytes;

  /** The weight held, and the changes since the reading before. */
  long weight;

  long grown;
  long inserted;
  long collected;
  long requests;

  /** Requests, fading as the caches turn over. */
  double activity;

  /** Net and gross growth in the size sample that is being taken. */
  long sampleGrown;

  long sampleInserted;

  volatile long maximumWeight = Long.MAX_VALUE;
  volatile long maximumProtectedWeight = Long.MAX_VALUE;

  private final double[] samples = new double[SAMPLES];
  private int sampleCount;
  private int nextSample;
  private double unitBytes;
  private long insertedTotal;
  private long collectedTotal;
  private long requestTotal;

  Account(boolean weighsBytes) {
    this.weighsBytes = weighsBytes;
    this.unitBytes = weighsBytes ? 1 : LEAST_ENTRY_BYTES;
    if (weighsBytes) {
      Arrays.fill(samples, 1);
      sampleCount = SAMPLES;
    }
  }

  /** Takes the cache's counters, as {@link HeapConsumer.Counters} defines them. */
  void update(long newWeight, long allInserted, long allCollected, long allRequests) {
    grown = Math.max(0, newWeight) - weight;
    weight += grown;
    inserted = allInserted - insertedTotal;
    collected = allCollected - collectedTotal;
    requests = allRequests - requestTotal;
    insertedTotal = allInserted;
    collectedTotal = allCollected;
    requestTotal = allRequests;
  }

  /** Bytes for each unit of weight. */
  double unitBytes() {
    return unitBytes;
  }

  double bytes() {
    return weight * unitBytes;
  }

  /** The bytes that the cache let go of since the reading before, which are garbage now. */
  double discardedBytes() {
    return Math.max(0, inserted - grown - collected) * unitBytes;
  }

  double insertedBytes() {
    return inserted * unitBytes;
  }

  double collectedBytes() {
    return collected * unitBytes;
  }

  boolean isIdle() {
    return requests == 0 && inserted == 0;
  }

  boolean hasSize() {
    return sampleCount > 0;
  }

  /** Whether the estimate could still rest on one sample that the application's growth spoilt. */
  boolean isSizeUnproven() {
    return sampleCount > 0 && sampleCount < 3;
  }

  void addSample(double bytesPerUnit) {
    samples[nextSample] = bytesPerUnit;
    nextSample = (nextSample + 1) % SAMPLES;
    sampleCount = Math.min(SAMPLES, sampleCount + 1);
    takeMedian();
  }

  /** Lowers the estimate, and each sample behind it, to {@code factor} times the estimate. */
  void capSize(double factor) {
    double cap = unitBytes * factor;
    for (int i = 0; i < sampleCount; i++) {
      samples[i] = Math.min(samples[i], cap);
    }
    takeMedian();
  }

  private void takeMedian() {
    if (sampleCount > 0) {
      double[] sorted = Arrays.copyOf(samples, sampleCount);
      Arrays.sort(sorted);
      double median = sorted[(sampleCount - 1) / 2];
      if (weighsBytes) {
        unitBytes = median < WEIGHER_TOLERANCE ? 1 : Math.min(median, WORST_WEIGHER);
      } else {
        unitBytes = Math.max(LEAST_ENTRY_BYTES, median);
      }
    }
  }
}
