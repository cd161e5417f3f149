package dev.ebbcache.internal.heap;

import dev.ebbcache.internal.heap.HeapReading.Kind;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Learns the bytes per entry of caches that have no weigher, from how the heap grows as they do,
 * and corrects a weigher that is far too low in the same way.
 *
 * <p>The estimate need not be right for the budget to settle in the right place: bytes wrongly
 * charged to a cache are missing from the application's figure, and the other way round. It decides
 * how many readings it takes to get there.
 */
final class EntrySizeEstimator {
  /** A sample spans this share of the capacity, or a cache's growth by half, whichever is first. */
  private static final double SAMPLE_SHARE = 0.03;

  /** A cache with less than this part in a sample's growth learns nothing from it. */
  private static final double LEAST_PART = 0.1;

  /** Nobody can have allocated this many times the capacity between two readings. */
  private static final double MOST_STORED_HEAPS = 2;

  private final long capacity;
  private @Nullable HeapReading last;
  private double heapGrown;

  EntrySizeEstimator(long capacity) {
    this.capacity = capacity;
  }

  void update(HeapReading reading, List<Account> accounts) {
    HeapReading before = last;
    last = reading;
    boolean clearing = accounts.stream().anyMatch(account -> account.collected > 0);
    if (before != null && !clearing) {
      // A reading late, since a cache counts entries that the collector has just cleared.
      fitInto(before.used(), accounts, /* previous= */ true);
    }
    if (before == null || (!clearing && isComparable(before.kind(), reading.kind()))) {
      heapGrown += reading.used() - (before == null ? 0 : before.used());
      for (Account account : accounts) {
        account.sampleGrown += account.grown;
        account.sampleInserted += account.inserted;
      }
      if (before == null || isSampleComplete(accounts)) {
        takeSample(accounts);
        fitInto(reading.used(), accounts, /* previous= */ false);
      }
    }
    // This frees a cache that cannot grow, and so cannot learn, because its estimate is too high.
    for (Account account : accounts) {
      if (account.insertedBytes() > MOST_STORED_HEAPS * capacity) {
        account.capSize(MOST_STORED_HEAPS * capacity / account.insertedBytes());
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
      if (isLearning(account)) {
        if (3 * account.sampleGrown >= account.weight) {
          return true;
        }
        bytes += account.sampleGrown * account.unitBytes();
      }
    }
    return bytes >= SAMPLE_SHARE * capacity;
  }

  private static boolean isLearning(Account account) {
    return account.sampleGrown > 0;
  }

  private void takeSample(List<Account> accounts) {
    // What was evicted may or may not have died young, so the caches explain a range of growth.
    double least = 0;
    double most = 0;
    for (Account account : accounts) {
      least += account.sampleGrown * account.unitBytes();
      most += Math.max(account.sampleGrown, account.sampleInserted) * account.unitBytes();
    }
    double unexplained = heapGrown - Math.max(least, Math.min(most, heapGrown));

    // Newcomers take all of it, as the others have earned their estimates.
    List<Account> learners = accounts.stream().filter(EntrySizeEstimator::isLearning).toList();
    List<Account> newcomers = learners.stream().filter(account -> !account.hasSize()).toList();
    List<Account> charged = newcomers.isEmpty() ? learners : newcomers;
    double total = charged.stream().mapToDouble(EntrySizeEstimator::sampleBytes).sum();
    for (Account account : charged) {
      double part = sampleBytes(account) / total;
      boolean hidden = accounts.size() > 1 && most - least > sampleBytes(account);
      if (unexplained <= 0 && hidden && account.isSizeUnproven()) {
        // Turnover would hide any smaller size. Too low an estimate shows as the cache grows; too
        // high a one stops the growth that would show it.
        account.capSize(0.5);
      } else if (part >= LEAST_PART || !account.hasSize()) {
        long entries = unexplained > 0 ? account.sampleInserted : account.sampleGrown;
        account.addSample(account.unitBytes() + unexplained * part / Math.max(1, entries));
      }
    }
    heapGrown = 0;
    for (Account account : accounts) {
      account.sampleGrown = 0;
      account.sampleInserted = 0;
    }
  }

  private static double sampleBytes(Account account) {
    return account.sampleGrown * account.unitBytes();
  }

  /** The caches cannot hold more than the heap does. */
  private static void fitInto(long used, List<Account> accounts, boolean previous) {
    double estimated = 0;
    for (Account account : accounts) {
      estimated += (account.weight - (previous ? account.grown : 0)) * account.unitBytes();
    }
    if (estimated > used) {
      for (Account account : accounts) {
        account.capSize(used / estimated);
      }
    }
  }
}
