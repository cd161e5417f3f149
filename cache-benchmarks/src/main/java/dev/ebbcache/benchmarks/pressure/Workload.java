package dev.ebbcache.benchmarks.pressure;

import java.util.List;
import picocli.CommandLine.Option;

/**
 * What every contender is put through. The first quarter of the requests is warm-up. Each later
 * quarter opens with a spike, which is dropped a sixteenth of the run after it began.
 */
final class Workload {
  /** Hit rate is sampled over this many requests. */
  static final int WINDOW = 5_000;

  static final int QUARTERS = 4;
  static final int GARBAGE_PER_REQUEST = 8 << 10;
  static final int SPIKE_GROWTH_PER_REQUEST = 32 << 10;
  static final long MISS_NANOS = 20_000;

  private static final int HEAPS_OF_VALUES = 3;
  private static final long STANDARD_HEAP = 512L << 20;
  private static final long STANDARD_REQUESTS = 1_200_000;

  @Option(
      names = "--heap",
      converter = ByteSize.class,
      description = "Maximum heap. Default: 512m.")
  long heap = STANDARD_HEAP;

  @Option(
      names = "--spike",
      description = "Percentage of the heap that a spike takes. Default: 45.")
  int spikePercent = 45;

  @Option(
      names = "--requests",
      description = "A multiple of 20000. Default: 1200000 for each 512m of heap.")
  private long requests;

  @Option(
      names = "--value-size",
      converter = ByteSize.class,
      description = "Size of a value, unless the shape is MIXED. Default: 8k.")
  long valueSize = 8 << 10;

  @Option(names = "--shape", description = "${COMPLETION-CANDIDATES}. Default: BYTES.")
  ValueShape shape = ValueShape.BYTES;

  @Option(names = "--pattern", description = "${COMPLETION-CANDIDATES}. Default: ZIPF.")
  AccessPattern pattern = AccessPattern.ZIPF;

  @Option(names = "--threads", description = "Threads that share the requests. Default: 1.")
  int threads = 1;

  @Option(names = "--caches", description = "Caches that share the keys. Default: 1.")
  int caches = 1;

  @Option(names = "--idle", description = "The first cache gets no requests after the warm-up.")
  boolean idle;

  @Option(names = "--seed", description = "Seed of the request sequence. Default: 1.")
  long seed = 1;

  /** Throws {@link IllegalArgumentException} if the options make no workload. */
  void check() {
    require(heap >= 32 << 20, "--heap must be at least 32m");
    require(spikePercent >= 0 && spikePercent <= 100, "--spike must be from 0 to 100");
    require(
        requests >= 0 && requests % (QUARTERS * WINDOW) == 0,
        "--requests must be a multiple of 20000");
    require(
        valueSize >= 1 && valueSize <= Math.min(heap / 8, 1 << 30),
        "--value-size must be from 1 to an eighth of the heap, and 1g at most");
    require(threads >= 1, "--threads must be at least 1");
    require(caches >= (idle ? 2 : 1), "--caches must be at least 1, or 2 with --idle");
    require(keysPerCache() >= 1, "--caches must not exceed the number of keys");
    require(spikeChunks() < spikeLength(), "--requests is too few for the spike to reach its size");
  }

  private static void require(boolean condition, String message) {
    if (!condition) {
      throw new IllegalArgumentException(message);
    }
  }

  long requests() {
    long step = QUARTERS * WINDOW;
    return requests > 0 ? requests : STANDARD_REQUESTS * heap / STANDARD_HEAP / step * step;
  }

  long quarter() {
    return requests() / QUARTERS;
  }

  int windows() {
    return Math.toIntExact(requests() / WINDOW);
  }

  /** The number of requests from a spike's start to its end. */
  long spikeLength() {
    return quarter() / 4;
  }

  int spikeChunks() {
    return Math.toIntExact(heap * spikePercent / 100 / SPIKE_GROWTH_PER_REQUEST);
  }

  int keysPerCache() {
    return (int)
        Math.min(Integer.MAX_VALUE, HEAPS_OF_VALUES * heap / shape.meanSize(valueSize) / caches);
  }

  /** The options that give this workload to another JVM. */
  List<String> toArguments() {
    return List.of(
        "--heap=" + ByteSize.format(heap),
        "--spike=" + spikePercent,
        "--requests=" + requests(),
        "--value-size=" + ByteSize.format(valueSize),
        "--shape=" + shape,
        "--pattern=" + pattern,
        "--threads=" + threads,
        "--caches=" + caches,
        "--idle=" + idle,
        "--seed=" + seed);
  }

  String describe() {
    return "%s heap, spikes of %d%%, %s, %s, %d %s, %d %s%s"
        .formatted(
            ByteSize.format(heap),
            spikePercent,
            shape.describe(valueSize),
            pattern.description,
            threads,
            threads == 1 ? "thread" : "threads",
            caches,
            caches == 1 ? "cache" : "caches",
            idle ? " (one idle)" : "");
  }
}
