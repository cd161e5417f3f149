package dev.ebbcache.benchmarks.pressure;

import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/** The application's own memory, which grows with the requests and is dropped all at once. */
final class Spike {
  private final AtomicReferenceArray<@Nullable Object> chunks;
  private final long quarter;
  private final long length;

  Spike(Workload workload) {
    chunks = new AtomicReferenceArray<>(workload.spikeChunks());
    quarter = workload.quarter();
    length = workload.spikeLength();
  }

  void advanceTo(long request) {
    if (request < quarter) {
      return;
    }
    long age = request % quarter;
    if (age < chunks.length()) {
      chunks.set((int) age, new byte[Workload.SPIKE_GROWTH_PER_REQUEST]);
    } else if (age == length) {
      drop();
    }
  }

  void drop() {
    for (int i = 0; i < chunks.length(); i++) {
      chunks.set(i, null);
    }
  }
}
