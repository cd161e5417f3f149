package dev.ebbcache.redis;

import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;

/** Spaces out attempts to connect: the first at once, then ever more slowly. Not thread-safe. */
final class Backoff {
  private static final long SHORTEST_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  /** Also how late the cache may notice that Redis is back. */
  static final long LONGEST_NANOS = TimeUnit.SECONDS.toNanos(5);

  private long ceiling;

  /** Returns the next pause. Half of it is random, so that many JVMs do not return in step. */
  long nextNanos() {
    long pause = ceiling - ThreadLocalRandom.current().nextLong(ceiling / 2 + 1);
    ceiling = Math.min(LONGEST_NANOS, Math.max(SHORTEST_NANOS, 2 * ceiling));
    return pause;
  }

  /** Starts afresh if a connection lasted. One that is lost at once counts as a failed attempt. */
  void connectionLasted(long nanos) {
    if (nanos >= LONGEST_NANOS) {
      ceiling = 0;
    }
  }
}
