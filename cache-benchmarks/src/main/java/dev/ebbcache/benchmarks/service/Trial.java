package dev.ebbcache.benchmarks.service;

import com.sun.management.OperatingSystemMXBean;
import dev.ebbcache.benchmarks.service.Service.Phase;
import java.io.IOException;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;

/**
 * Puts one contender through the workload, in a JVM of its own. Samples are printed as they are
 * taken, so that a contender that dies still leaves its history.
 */
final class Trial {
  static final int OUT_OF_MEMORY_STATUS = 3;

  private static final long SAMPLE_MILLIS = 50;

  /** ZGC and Shenandoah report no full collections, so their whole-heap cycles stand in. */
  private static final Set<String> WHOLE_HEAP_COLLECTORS =
      Set.of(
          "G1 Old Generation",
          "MarkSweepCompact",
          "PS MarkSweep",
          "ZGC Cycles",
          "ZGC Major Cycles",
          "Shenandoah Cycles");

  private final Workload workload;
  private final Service service;
  private final List<GarbageCollectorMXBean> collectors =
      ManagementFactory.getGarbageCollectorMXBeans().stream()
          .filter(collector -> WHOLE_HEAP_COLLECTORS.contains(collector.getName()))
          .toList();
  private final OperatingSystemMXBean system =
      ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
  private final long start = System.nanoTime();

  private Trial(Workload workload, Service service) {
    if (collectors.isEmpty()) {
      throw new IllegalStateException("Cannot count the full collections of this collector");
    }
    this.workload = workload;
    this.service = service;
  }

  /** Takes the contender's id, the place of the numbered trace, then the workload's options. */
  public static void main(String[] args) throws IOException, InterruptedException {
    Workload workload = Workload.parse(List.of(args).subList(2, args.length));
    Trace trace = workload.trace == null ? null : new Trace(Path.of(args[1]));
    new Trial(workload, new Service(Contender.parse(args[0]), workload, trace)).run();
  }

  private void run() throws InterruptedException {
    Thread.currentThread().setUncaughtExceptionHandler(this::die);
    List<Thread> clients = service.clients().stream().map(Thread::new).toList();
    for (Thread client : clients) {
      client.setUncaughtExceptionHandler(this::die);
      client.start();
    }
    sampleUntil(false, after(workload.warmUpSeconds));
    service.enter(Phase.MEASURED);
    sampleUntil(
        true, workload.hasSpikes() ? service.spike::allHavePassed : after(workload.seconds));
    service.enter(Phase.OVER);
    for (Thread client : clients) {
      client.join();
    }
    System.out.print(service.extremes().toLine());
  }

  private static BooleanSupplier after(double seconds) {
    long began = System.nanoTime();
    return () -> System.nanoTime() - began >= seconds * 1e9;
  }

  private void sampleUntil(boolean measured, BooleanSupplier done) throws InterruptedException {
    sample(measured);
    do {
      Thread.sleep(SAMPLE_MILLIS);
      sample(measured);
    } while (!done.getAsBoolean());
  }

  private void sample(boolean measured) {
    Sample sample =
        new Sample(
            measured,
            (System.nanoTime() - start) / 1_000_000,
            system.getProcessCpuTime(),
            collectors.stream().mapToLong(GarbageCollectorMXBean::getCollectionCount).sum(),
            0,
            service.caches(workload.watch));
    // One write for the whole line, since the JVM logs its pauses to the same file.
    System.out.print(sample.toLine());
  }

  private void die(Thread thread, Throwable failure) {
    service.spike.drop();
    // Guava wraps what a loader throws.
    boolean outOfMemory =
        failure instanceof OutOfMemoryError || failure.getCause() instanceof OutOfMemoryError;
    try {
      failure.printStackTrace();
    } finally {
      Runtime.getRuntime().halt(outOfMemory ? OUT_OF_MEMORY_STATUS : 1);
    }
  }
}
