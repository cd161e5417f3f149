package dev.ebbcache.heap;

import dev.ebbcache.internal.monitor.HeapReading;
import dev.ebbcache.internal.monitor.HeapReading.Kind;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Checks the caches' word on their sizes against the heap's own figures.
 *
 * <p>Sampled sizes can be too high, when values share their parts or the collector merges equal
 * strings: the caches cannot hold more than the heap does. A weigher, or a sample that met opaque
 * objects, can be far too low: the heap then grows faster than the cache says it does.
 *
 * <p>Neither check need be exact. Bytes wrongly charged to a cache are missing from the
 * application's figure, and the other way round, so the total is right either way.
 */
final class SizeCheck {
  /** A sample spans this share of the capacity, or a cache's growth by half, whichever is first. */
  private static final double SAMPLE_SHARE = 0.03;

  /** A cache with less than this part in a sample's growth learns nothing from it. */
  private static final double LEAST_PART = 0.1;

  /** By how much one cache's sizes are multiplied. */
  static final class Correction {
    /** A cache is believed unless the heap says that its entries take this many times more. */
    private static final double TOLERANCE = 1.25;

    /** What was learnt halves in this time, so that no wrong lesson stays. */
    private static final double HALF_LIFE_SECONDS = 300;

    /** The median of five survives two samples taken while the application grew too. */
    private final double[] samples = {1, 1, 1, 1, 1};

    private int next;
    private double learnt = 1;
    private double fit = 1;

    /** Net and gross growth in the sample that is being taken. */
    private long grown;

    private long inserted;

    double factor() {
      return fit * (learnt < TOLERANCE ? 1 : learnt);
    }

    private void add(double sample) {
      samples[next] = Math.max(1, sample);
      next = (next + 1) % samples.length;
      double[] sorted = samples.clone();
      Arrays.sort(sorted);
      learnt = sorted[sorted.length / 2];
      if (sample < learnt / 2) {
        cap(sample); // The application can add to the heap's growth, but hardly hide it.
      }
    }

    private void cap(double most) {
      learnt = Math.max(1, Math.min(learnt, most));
      for (int i = 0; i < samples.length; i++) {
        samples[i] = Math.min(samples[i], learnt);
      }
    }

    private void forget(double seconds) {
      double kept = Math.pow(0.5, seconds / HALF_LIFE_SECONDS);
      learnt = Math.max(1, learnt * kept);
      for (int i = 0; i < samples.length; i++) {
        samples[i] = Math.max(1, samples[i] * kept);
      }
    }
  }

  private final long capacity;
  private @Nullable HeapReading last;
  private double heapGrown;

  SizeCheck(long capacity) {
    this.capacity = capacity;
  }

  void update(HeapReading reading, List<Account> accounts, double seconds) {
    HeapReading before = last;
    last = reading;
    boolean clearing = false;
    for (Account account : accounts) {
      clearing |= account.collected > 0;
      account.correction.forget(seconds);
    }
    if (before == null || clearing) {
      return;
    }
    // A reading late, since a cache counts entries that the collector has just cleared.
    fitInto(before.used(), accounts);
    if (isComparable(before.kind(), reading.kind())) {
      heapGrown += (double) (reading.kept() - before.kept());
      for (Account account : accounts) {
        account.correction.grown += account.grown;
        account.correction.inserted += account.inserted;
      }
      if (isSampleComplete(accounts)) {
        takeSample(accounts);
      }
    }
  }

  /**
   * Whether the difference between two readings shows growth alone, with no old garbage leaving.
   */
  private static boolean isComparable(Kind before, Kind after) {
    return after == Kind.YOUNG || (before.coversWholeHeap() && after.coversWholeHeap());
  }

  private boolean isSampleComplete(List<Account> accounts) {
    double bytes = 0;
    for (Account account : accounts) {
      if (isLearning(account) && 3 * account.correction.grown >= account.weight) {
        return true;
      }
      bytes += Math.abs(sampleBytes(account));
    }
    return bytes >= SAMPLE_SHARE * capacity;
  }

  private static boolean isLearning(Account account) {
    return account.correction.grown > 0 && account.counters.isSizeDoubtful();
  }

  private void takeSample(List<Account> accounts) {
    // What was evicted may or may not have died young, so the caches explain a range of growth.
    double least = 0;
    double most = 0;
    double learning = 0;
    for (Account account : accounts) {
      least += sampleBytes(account);
      most += Math.max(sampleBytes(account), account.correction.inserted * unitBytes(account));
      learning += isLearning(account) ? sampleBytes(account) : 0;
    }
    double unexplained = heapGrown - Math.max(least, Math.min(most, heapGrown));
    for (Account account : accounts) {
      Correction correction = account.correction;
      if (isLearning(account) && sampleBytes(account) >= LEAST_PART * learning) {
        long weight = Math.max(1, unexplained > 0 ? correction.inserted : correction.grown);
        double extra = unexplained * sampleBytes(account) / learning / (double) weight;
        correction.add(correction.factor() + extra / account.claimedUnitBytes());
      }
      correction.grown = 0;
      correction.inserted = 0;
    }
    heapGrown = 0;
  }

  private static double unitBytes(Account account) {
    return account.claimedUnitBytes() * account.correction.factor();
  }

  private static double sampleBytes(Account account) {
    return account.correction.grown * unitBytes(account);
  }

  /** A weigher's own word is never lowered, since it may be counting memory outside the heap. */
  private static void fitInto(long used, List<Account> accounts) {
    double claimed = 0;
    for (Account account : accounts) {
      account.correction.fit = 1;
      claimed += (double) (account.weight - account.grown) * unitBytes(account);
    }
    if (claimed > used && used > 0) {
      for (Account account : accounts) {
        account.correction.cap(account.correction.learnt * used / claimed);
        account.correction.fit = account.counters.isSizeDoubtful() ? 1 : used / claimed;
      }
    }
  }
}
