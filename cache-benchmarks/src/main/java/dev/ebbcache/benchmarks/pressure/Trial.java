package dev.ebbcache.benchmarks.pressure;

import dev.ebbcache.benchmarks.pressure.Contender.Subject;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.commons.math3.distribution.ZipfDistribution;
import org.apache.commons.math3.random.Well19937c;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;

/**
 * Puts one contender through the workload, in a JVM of its own. Keys are drawn as they are needed,
 * so that the heap holds nothing but the caches and the spike. Samples are printed as they are
 * taken, so that a contender that dies still leaves its history.
 */
final class Trial {
  static final int OUT_OF_MEMORY_STATUS = 3;

  /** ZGC and Shenandoah report no full collections, so their whole-heap cycles stand in. */
  private static final Set<String> WHOLE_HEAP_COLLECTORS =
      Set.of(
          "G1 Old Generation",
          "MarkSweepCompact",
          "PS MarkSweep",
          "ZGC Cycles",
          "ZGC Major Cycles",
          "Shenandoah Cycles");

  /** A tally counts a window's finished requests in its upper half and its hits in its lower. */
  private static final long ONE_REQUEST = 1L << 32;

  private final Workload workload;
  private final List<Subject> caches;
  private final Spike spike;
  private final AtomicLongArray tallies;
  private final AtomicLong nextRequest = new AtomicLong();
  private final List<GarbageCollectorMXBean> collectors =
      ManagementFactory.getGarbageCollectorMXBeans().stream()
          .filter(collector -> WHOLE_HEAP_COLLECTORS.contains(collector.getName()))
          .toList();
  private final long start = System.nanoTime();

  private Trial(Contender contender, Workload workload) {
    if (collectors.isEmpty()) {
      throw new IllegalStateException("Cannot count the full collections of this collector");
    }
    this.workload = workload;
    caches = Stream.generate(() -> contender.build(workload)).limit(workload.caches).toList();
    spike = new Spike(workload);
    tallies = new AtomicLongArray(workload.windows());
  }

  /** Takes the contender's id, then the workload's options. */
  public static void main(String[] args) {
    Workload workload = new Workload();
    new CommandLine(workload).parseArgs(Arrays.copyOfRange(args, 1, args.length));
    Trial trial = new Trial(Contender.parse(args[0]), workload);
    for (int i = 0; i < workload.threads; i++) {
      Thread thread = new Thread(trial.new Client(workload.seed + i), "client-" + i);
      thread.setUncaughtExceptionHandler((unused, failure) -> trial.end(failure));
      thread.start();
    }
  }

  private void end(Throwable failure) {
    spike.drop();
    // Guava wraps what a loader throws.
    boolean outOfMemory =
        failure instanceof OutOfMemoryError || failure.getCause() instanceof OutOfMemoryError;
    try {
      failure.printStackTrace();
    } finally {
      Runtime.getRuntime().halt(outOfMemory ? OUT_OF_MEMORY_STATUS : 1);
    }
  }

  private void tally(long request, boolean hit) {
    int window = (int) (request / Workload.WINDOW);
    long tally = tallies.addAndGet(window, ONE_REQUEST + (hit ? 1 : 0));
    if (tally / ONE_REQUEST == Workload.WINDOW) {
      Sample sample =
          new Sample(
              window,
              (int) tally,
              collectors.stream().mapToLong(GarbageCollectorMXBean::getCollectionCount).sum(),
              (System.nanoTime() - start) / 1_000_000,
              caches.stream().map(cache -> cache.size().getAsLong()).toList());
      System.out.println(Sample.PREFIX + sample.toCsv());
    }
  }

  /** One thread's stream of requests, and the loader for its misses. */
  private final class Client implements Runnable, Function<Long, Object> {
    private final long requests = workload.requests();
    private final long warmUp = workload.quarter();
    private final int keys = workload.keysPerCache();
    private final ZipfDistribution ranks;

    /** Gives what a request allocates a way out, so that the compiler cannot remove it. */
    private final AtomicReference<@Nullable Object> sink = new AtomicReference<>();

    private boolean missed;

    Client(long seed) {
      ranks = new ZipfDistribution(new Well19937c(seed), keys, AccessPattern.ZIPF_EXPONENT);
    }

    @Override
    public void run() {
      for (long request = nextRequest.getAndIncrement();
          request < requests;
          request = nextRequest.getAndIncrement()) {
        serve(request);
      }
    }

    private void serve(long request) {
      spike.advanceTo(request);
      int firstBusy = workload.idle && request >= warmUp ? 1 : 0;
      Subject cache = caches.get(firstBusy + (int) (request % (caches.size() - firstBusy)));
      if (workload.pattern.scansAt(request)) {
        sink.lazySet(cache.get().apply(-request, this));
      }
      missed = false;
      long key = workload.pattern.key(ranks.sample(), keys, (double) request / requests);
      sink.lazySet(cache.get().apply(key, this));
      sink.lazySet(new byte[Workload.GARBAGE_PER_REQUEST]);
      tally(request, !missed);
    }

    @Override
    public Object apply(Long key) {
      missed = true;
      long began = System.nanoTime();
      while (System.nanoTime() - began < Workload.MISS_NANOS) {
        Thread.onSpinWait();
      }
      return workload.shape.create(key, workload.valueSize);
    }
  }
}
