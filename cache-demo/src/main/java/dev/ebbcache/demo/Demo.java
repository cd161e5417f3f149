package dev.ebbcache.demo;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.ebbcache.drain.Drainer;
import dev.ebbcache.metrics.EbbMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.net.BindException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CountDownLatch;

/** Runs the tile service: for a fixed time with a table on the console, or with a live page. */
public final class Demo {
  private static final int FILES_PER_LEAK = 50;

  // When the timed run's events come, as parts of its length.
  private static final long SHIFT_AT_PERCENT = 10;
  private static final long SPIKE_AT_PERCENT = 50;

  /** Far below the default, so that a stuck action shows soon after its button is pressed. */
  private static final Duration SLOW_TASK_THRESHOLD = Duration.ofSeconds(2);

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final CountDownLatch stop = new CountDownLatch(1);
  private final CountDownLatch stopped = new CountDownLatch(1);
  private final LeakSites leakSites = new LeakSites();
  private final Options options;

  private Demo(Options options) {
    this.options = options;
  }

  /** Runs the demo; {@link Options#USAGE} lists the arguments. */
  public static void main(String[] arguments) throws IOException, InterruptedException {
    Options options;
    try {
      options = Options.parse(arguments);
    } catch (IllegalArgumentException e) {
      fail(e.getMessage() + ". " + Options.USAGE);
      return;
    }
    try {
      new Demo(options).run();
    } catch (BindException e) {
      fail(
          "Cannot listen on port %d (%s). Choose another with --serve=PORT."
              .formatted(options.port().orElseThrow(), e.getMessage()));
    }
  }

  private static void fail(String message) {
    System.err.println(message);
    System.exit(2);
  }

  private void run() throws IOException, InterruptedException {
    Runtime.getRuntime().addShutdownHook(new Thread(this::stopAndWait, "demo-shutdown"));
    try {
      // The summary says that the files are deleted, so it comes after the service has closed.
      runService().printSummary(leakSites);
    } finally {
      stopped.countDown();
    }
  }

  /** Lets the main thread delete the files after Ctrl-C too. */
  private void stopAndWait() {
    stop.countDown();
    try {
      var unused = stopped.await(30, SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private ConsoleReport runService() throws IOException, InterruptedException {
    try (var drainer =
            Drainer.builder().name("demo").slowTaskThreshold(SLOW_TASK_THRESHOLD).build();
        var metrics = new EbbMetrics(drainer);
        var service = new TileService(drainer, leakSites::record);
        var spike = new MemorySpike()) {
      metrics.bindTo(registry);
      System.out.printf(
          "Ebb demo: a map-tile service in a heap of %d MB.%n",
          Runtime.getRuntime().maxMemory() >> 20);
      var traffic = new Traffic(service);
      traffic.warmUp();
      return options.port().isPresent()
          ? serve(traffic, spike, service, drainer)
          : tabulate(traffic, spike);
    }
  }

  private ConsoleReport tabulate(Traffic traffic, MemorySpike spike)
      throws IOException, InterruptedException {
    var report = new ConsoleReport(Figures.read(registry));
    report.printHeader();
    long start = System.nanoTime();
    for (int second = 1; keepsRunning(traffic, start, second); second++) {
      Figures now = Figures.read(registry);
      String note = "";
      if (second == options.seconds() * SHIFT_AT_PERCENT / 100) {
        traffic.shift();
        report.markShift(now);
        note = "  <- tiles get busy, reports stop repeating";
      } else if (second == options.seconds() * SPIKE_AT_PERCENT / 100) {
        spike.start();
        report.markSpike(now);
        note = "  <- memory spike";
      }
      report.printRow(second, now, note);
      report.add(now);
    }
    return report;
  }

  private ConsoleReport serve(
      Traffic traffic, MemorySpike spike, TileService service, Drainer drainer)
      throws IOException, InterruptedException {
    new JvmMemoryMetrics().bindTo(registry);
    var report = new ConsoleReport(Figures.read(registry));
    try (var stuck = new StuckActions(drainer);
        var server =
            new LiveServer(
                options.port().orElseThrow(),
                registry,
                Map.of(
                    "shift",
                    traffic::shift,
                    "spike",
                    spike::start,
                    "leak",
                    () -> leak(service),
                    "stick",
                    stuck::start))) {
      System.out.println("Open " + server.address() + " and press Ctrl-C here to stop.");
      long start = System.nanoTime();
      for (int second = 1; keepsRunning(traffic, start, second); second++) {
        report.add(Figures.read(registry));
      }
    }
    return report;
  }

  /** Runs the traffic to the end of the given second, unless the demo is over. */
  private boolean keepsRunning(Traffic traffic, long start, int second)
      throws IOException, InterruptedException {
    return second <= options.seconds() && traffic.runUntil(start + SECONDS.toNanos(second), stop);
  }

  private static String leak(TileService service) throws IOException {
    for (int number = 0; number < FILES_PER_LEAK; number++) {
      service.export(number);
    }
    return FILES_PER_LEAK + " files were dropped without being closed.";
  }
}
