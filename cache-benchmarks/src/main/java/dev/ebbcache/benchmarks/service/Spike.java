package dev.ebbcache.benchmarks.service;

import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Memory that the application takes, a chunk with each request, and drops all at once. Requests
 * pace it, and not the clock, so that a slow contender meets the same spikes as a fast one.
 */
final class Spike {
  private static final int CHUNK_BYTES = 32 << 10;

  private final AtomicReferenceArray<@Nullable Object> chunks;
  private final AtomicLong requests = new AtomicLong();
  private final long period;
  private final long length;
  private final long end;

  Spike(Workload workload) {
    chunks = new AtomicReferenceArray<>(chunks(workload));
    period = workload.spikePeriod();
    length = length(workload);
    end = period * workload.spikes;
  }

  static int chunks(Workload workload) {
    return Math.toIntExact(workload.heap * workload.spikePercent / 100 / CHUNK_BYTES);
  }

  /** The number of requests from a spike's start to its drop. */
  static long length(Workload workload) {
    return workload.spikePeriod() / 4;
  }

  void advance() {
    long request = requests.getAndIncrement();
    long age = request % period;
    if (age < chunks.length() && request < end) {
      chunks.set((int) age, new byte[CHUNK_BYTES]);
    } else if (age == length) {
      drop();
    }
  }

  boolean allHavePassed() {
    return requests.get() >= end;
  }

  void drop() {
    for (int i = 0; i < chunks.length(); i++) {
      chunks.set(i, null);
    }
  }
}
