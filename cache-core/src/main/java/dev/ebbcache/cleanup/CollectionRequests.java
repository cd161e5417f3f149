package dev.ebbcache.cleanup;

import java.lang.ref.WeakReference;
import java.util.concurrent.TimeUnit;

/** Rations calls of {@link System#gc()}. A collection serves every cleaner, so all share this. */
final class CollectionRequests {
  static final CollectionRequests JVM = new CollectionRequests();

  static final long SHORTEST_GAP_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

  /** The gap after a collection, in its own lengths: requests get a third of the time at most. */
  private static final int GAP_FACTOR = 2;

  private boolean collecting;
  private long lastStart;
  private long lastEnd = System.nanoTime() - SHORTEST_GAP_NANOS;
  private long lastLength;
  private long totalLength;
  private volatile boolean ignored;

  private CollectionRequests() {}

  /**
   * Runs a collection and returns true, unless one is running or has ended too recently.
   *
   * @param longestGapNanos the longest that the caller can afford to be put off by a slow
   *     collection
   */
  boolean request(long longestGapNanos) {
    if (!begin(longestGapNanos)) {
      return false;
    }
    try {
      WeakReference<Object> witness = new WeakReference<>(new Object());
      System.gc();
      ignored = !witness.refersTo(null);
    } finally {
      end();
    }
    return true;
  }

  private synchronized boolean begin(long longestGapNanos) {
    long now = System.nanoTime();
    long gap = Math.max(SHORTEST_GAP_NANOS, Math.min(lastLength * GAP_FACTOR, longestGapNanos));
    if (collecting || now - lastEnd < gap) {
      return false;
    }
    collecting = true;
    lastStart = now;
    return true;
  }

  private synchronized void end() {
    collecting = false;
    lastEnd = System.nanoTime();
    lastLength = lastEnd - lastStart;
    totalLength += lastLength;
  }

  /** A clock like {@link System#nanoTime()} that stands still during requested collections. */
  synchronized long nanosOutsideCollections() {
    return (collecting ? lastStart : System.nanoTime()) - totalLength;
  }

  /** Whether the last request collected nothing at all. */
  boolean areIgnored() {
    return ignored;
  }
}
