package dev.ebbcache.internal.law;

import java.util.Arrays;

/**
 * Hashes in the order of their last use. It tells how many others were used since a hash last was,
 * which is the size of the smallest LRU cache that would still hold it. Not thread-safe.
 *
 * <p>Uses are appended to a log, and a bit marks each hash's latest. So a depth is a count of bits.
 * When the log is full, its owner compacts it.
 */
final class RecencyStack {
  static final int ABSENT = -1;

  /** How many hashes a compaction keeps, which leaves half the log free. */
  static final int KEPT = 3072;

  private static final int TOP = 8;

  private final int[] log = new int[2 * KEPT];
  private final long[] latest = new long[log.length / Long.SIZE];

  /** An open-addressed table of positions in the log, plus one. At most three quarters full. */
  private final short[] index = new short[8192];

  private int end;
  private int size;

  /** The number of different hashes. */
  int size() {
    return size;
  }

  boolean isFull() {
    return end == log.length;
  }

  /** Whether the hash is among the last few used. May race with a writer, and is then a guess. */
  boolean isOnTop(int hash) {
    for (int position = end - 1, last = Math.max(0, position - TOP); position >= last; position--) {
      if (log[position] == hash) {
        return true;
      }
    }
    return false;
  }

  /** Moves the hash to the top, and returns the depth that it had. The log must not be full. */
  int use(int hash) {
    int mask = index.length - 1;
    int cell = ((hash * 0x9E3779B9) >>> Short.SIZE) & mask;
    while (index[cell] != 0 && log[index[cell] - 1] != hash) {
      cell = (cell + 1) & mask;
    }
    int position = index[cell] - 1;
    int depth = ABSENT;
    if (position < 0) {
      size++;
    } else {
      latest[position / Long.SIZE] &= ~(1L << position);
      depth = countAbove(position);
    }
    log[end] = hash;
    latest[end / Long.SIZE] |= 1L << end;
    index[cell] = (short) ++end;
    return depth;
  }

  private int countAbove(int position) {
    int count = Long.bitCount(latest[position / Long.SIZE] >>> position);
    for (int word = (end - 1) / Long.SIZE; word > position / Long.SIZE; word--) {
      count += Long.bitCount(latest[word]);
    }
    return count;
  }

  /** Keeps the most recent of the hashes that have at least the level. */
  void compact(int level) {
    int kept = 0;
    for (int position = 0; position < end; position++) {
      boolean isLatest = (latest[position / Long.SIZE] & (1L << position)) != 0;
      if (isLatest && Demand.level(log[position]) >= level) {
        log[kept++] = log[position];
      }
    }
    Arrays.fill(index, (short) 0);
    Arrays.fill(latest, 0);
    end = 0;
    size = 0;
    for (int position = Math.max(0, kept - KEPT); position < kept; position++) {
      use(log[position]);
    }
  }
}
