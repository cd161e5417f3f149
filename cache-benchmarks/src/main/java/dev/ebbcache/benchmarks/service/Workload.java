package dev.ebbcache.benchmarks.service;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.base.Splitter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/** What every contender is put through: a warm-up, then the measured part. */
final class Workload {
  /** What becomes different when the warm-up ends. */
  enum Change {
    NONE(""),
    KEYS(", then all new keys"),
    ROLES(", then each cache takes its neighbour's requests"),
    IDLE(", then the first cache falls idle");

    final String description;

    Change(String description) {
      this.description = description;
    }
  }

  /** Caffeine's node, the table's node and slot, the key and the value's header. */
  static final int ENTRY_OVERHEAD = 128;

  private static final int DEAR_MISS_FACTOR = 64;
  private static final int DEAR_KEYS_PERCENT = 40;
  private static final long NEW_KEYS_OFFSET = 1L << 40;

  @Option(
      names = "--contenders",
      description =
          "A list of ebb, ebb-filling (with maximizeHitRate), caffeine-soft, guava-soft,"
              + " caffeine-N (N percent of the heap, split evenly)"
              + " and informed-N (split by what each cache is worth).")
  private String contenders = "ebb";

  @Option(names = "--heap", converter = ByteSize.class, description = "Maximum heap: 256m.")
  long heap = 256L << 20;

  @Option(names = "--warm-up", description = "Seconds before measuring: 12.")
  double warmUpSeconds = 12;

  @Option(names = "--seconds", description = "Seconds to measure, unless there are spikes: 4.")
  double seconds = 4;

  @Option(names = "--threads", description = "Threads that make requests: 2.")
  int threads = 2;

  @Option(names = "--shape", description = "Of the values; one of ${COMPLETION-CANDIDATES}: ROW.")
  ValueShape shape = ValueShape.ROW;

  @Option(
      names = "--value-size",
      converter = ByteSize.class,
      description = "Size of a value, unless the shape is MIXED: 1k.")
  long valueSize = 1 << 10;

  @Option(names = "--pattern", description = "One of ${COMPLETION-CANDIDATES}: ZIPF.")
  private AccessPattern pattern = AccessPattern.ZIPF;

  @Option(names = "--keys", description = "Percentage of the heap that all values would take: 300.")
  private int keysPercent = 300;

  @Option(
      names = "--trace",
      description =
          "A text file with one key a line, perhaps gzipped, to replay in place of --pattern and"
              + " --keys. When it ends it starts again, with new keys.")
  @Nullable Path trace;

  @Option(names = "--miss", description = "Microseconds that a miss takes: 10.")
  private int missMicros = 10;

  @Option(
      names = "--waiting",
      description = "A miss waits, as for a database, and does not compute.")
  boolean waiting;

  @Option(names = "--read-then-put", description = "Requests read and put, and do not load.")
  boolean readThenPut;

  @Option(names = "--caches", description = "Caches that share the keys: 1.")
  int caches = 1;

  @Option(
      names = "--unequal",
      description =
          "Of every three caches, one never hits, one follows the other options, and one gets a"
              + " tenth of the requests, with misses 64 times as dear.")
  private boolean unequal;

  @Option(names = "--change", description = "After the warm-up; ${COMPLETION-CANDIDATES}: NONE.")
  private Change change = Change.NONE;

  @Option(names = "--miss-before", description = "Microseconds of a miss in the warm-up: --miss.")
  private @Nullable Integer missBeforeMicros;

  @Option(names = "--garbage", converter = ByteSize.class, description = "Of each request: 2k.")
  long garbage = 2 << 10;

  @Option(names = "--own", description = "Percentage of the heap that the application keeps: 10.")
  int ownPercent = 10;

  @Option(names = "--spike", description = "Percentage of the heap that a spike takes: 0.")
  int spikePercent;

  @Option(names = "--spikes", description = "Spikes to measure, in place of --seconds: 3.")
  int spikes = 3;

  @Option(
      names = "--spike-period",
      description = "Requests from one spike to the next: 300000 for each 512m of heap.")
  private long spikePeriod;

  @Option(names = "--seed", description = "Seed of the requests: 1.")
  long seed = 1;

  @Option(names = "--watch", description = "After each trial, prints a line for each second of it.")
  boolean watch;

  private List<String> arguments = List.of();

  /**
   * Reads options, of which a later one overrides an earlier.
   *
   * @throws IllegalArgumentException if they make no workload
   */
  static Workload parse(List<String> arguments) {
    Workload workload = new Workload();
    new CommandLine(workload)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setOverwrittenOptionsAllowed(true)
        .parseArgs(arguments.toArray(String[]::new));
    workload.arguments = List.copyOf(arguments);
    workload.check();
    return workload;
  }

  private void check() {
    checkArgument(!contenders().isEmpty(), "--contenders must name at least one");
    checkArgument(heap >= 32 << 20, "--heap must be at least 32m");
    checkArgument(warmUpSeconds >= 0 && warmUpSeconds <= 3600, "--warm-up must be from 0 to 3600");
    checkArgument(seconds >= 0.1 && seconds <= 3600, "--seconds must be from 0.1 to 3600");
    checkArgument(threads >= 1, "--threads must be at least 1");
    long largest = Math.min(heap / 8, 1 << 30);
    checkArgument(
        valueSize >= 1 && valueSize <= largest,
        "--value-size must be from 1 to an eighth of the heap, and 1g at most");
    checkArgument(garbage <= largest, "--garbage must be an eighth of the heap and 1g at most");
    checkArgument(keysPercent >= 1, "--keys must be at least 1");
    checkArgument(missMicros >= 0, "--miss must not be negative");
    checkArgument(missMicros(true) >= 0, "--miss-before must not be negative");
    checkArgument(caches >= 1, "--caches must be at least 1");
    checkArgument(!unequal || caches % 3 == 0, "--caches must be a multiple of 3 with --unequal");
    checkArgument(change != Change.ROLES || unequal, "--change=ROLES needs --unequal");
    checkArgument(change != Change.IDLE || caches > 1, "--change=IDLE needs several --caches");
    checkArgument(trace == null || caches == 1, "--trace is for one cache, not %s", caches);
    checkArgument(
        traffic(false).stream().allMatch(traffic -> traffic.keys() >= 1),
        "--caches must not exceed the number of keys");
    checkArgument(ownPercent >= 0 && ownPercent <= 90, "--own must be from 0 to 90");
    checkArgument(spikePercent >= 0 && spikePercent <= 100, "--spike must be from 0 to 100");
    checkArgument(spikes >= 1, "--spikes must be at least 1");
    checkArgument(
        spikePeriod >= 0 && Spike.chunks(this) < Spike.length(this),
        "--spike-period is too short for the spike to reach its size");
  }

  /** The options that give this workload to another JVM. */
  List<String> arguments() {
    return arguments;
  }

  List<Contender> contenders() {
    return Splitter.on(',')
        .trimResults()
        .omitEmptyStrings()
        .splitToStream(contenders)
        .map(Contender::parse)
        .distinct()
        .toList();
  }

  boolean hasSpikes() {
    return spikePercent > 0;
  }

  boolean changes() {
    return change != Change.NONE || missMicros(true) != missMicros;
  }

  long spikePeriod() {
    return spikePeriod > 0 ? spikePeriod : 300_000 * heap / (512 << 20);
  }

  long entryBytes() {
    return shape.meanSize(valueSize) + ENTRY_OVERHEAD;
  }

  /** How many entries fill that percentage of the heap. */
  long entries(int percent) {
    return heap * percent / 100 / entryBytes();
  }

  /** Each cache's requests, in the warm-up or after it. */
  List<Traffic> traffic(boolean warmUp) {
    return IntStream.range(0, caches).mapToObj(cache -> traffic(cache, warmUp)).toList();
  }

  private Traffic traffic(int cache, boolean warmUp) {
    Change changed = warmUp ? Change.NONE : change;
    long offset = changed == Change.KEYS || changed == Change.ROLES ? NEW_KEYS_OFFSET : 0;
    long missNanos = missMicros(warmUp) * 1000L;
    int busy = changed == Change.IDLE && cache == 0 ? 0 : 1;
    if (!unequal) {
      return new Traffic(pattern, keys(keysPercent, caches), offset, missNanos, busy);
    }
    int alike = caches / 3;
    return switch ((cache + (changed == Change.ROLES ? 1 : 0)) % 3) {
      case 0 -> new Traffic(AccessPattern.ONCE, 1, offset, missNanos, 3 * busy);
      case 1 -> new Traffic(pattern, keys(keysPercent, alike), offset, missNanos, 6 * busy);
      default ->
          new Traffic(
              AccessPattern.UNIFORM,
              keys(DEAR_KEYS_PERCENT, alike),
              offset,
              missNanos * DEAR_MISS_FACTOR,
              busy);
    };
  }

  private int keys(int percent, int sharers) {
    return (int) Math.min(Integer.MAX_VALUE, entries(percent) / sharers);
  }

  private int missMicros(boolean warmUp) {
    return warmUp && missBeforeMicros != null ? missBeforeMicros : missMicros;
  }

  String describe() {
    List<String> parts = new ArrayList<>();
    parts.add(ByteSize.format(heap) + " heap");
    parts.add(shape.describe(valueSize));
    parts.add(trace == null ? pattern.description : "a trace");
    parts.add(
        (missMicros(true) == missMicros ? "" : missMicros(true) + " then ")
            + missMicros
            + (waiting ? " us waits" : " us misses"));
    if (readThenPut) {
      parts.add("read then put");
    }
    parts.add(threads + (threads == 1 ? " thread" : " threads"));
    if (caches > 1) {
      parts.add(caches + (unequal ? " unequal caches" : " caches"));
    }
    if (hasSpikes()) {
      parts.add("spikes of " + spikePercent + "%");
    }
    return String.join(", ", parts) + change.description;
  }
}
