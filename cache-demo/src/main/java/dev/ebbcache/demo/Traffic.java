package dev.ebbcache.demo;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.util.SplittableRandom;
import java.util.concurrent.CountDownLatch;

/**
 * The service's clients: a bounded stream of short visits. At first they mostly read yesterday's
 * reports, the popular ones again and again. After a {@link #shift} they mostly browse tiles, and
 * want each report up to the present moment, so that no report is asked for twice.
 */
final class Traffic {
  private static final long PAUSE_MILLIS = 8;
  private static final int MANY_REQUESTS = 25;
  private static final int FEW_REQUESTS = 4;
  private static final long YESTERDAY = -1;
  private static final int VISITS_PER_EXPORT = 5;
  private static final int VISITS_PER_LEAK = 250;

  /** More than the heap holds, so that the run starts with a full cache. */
  private static final int WARM_REPORTS = 3000;

  private final TileService service;
  private final SplittableRandom random = new SplittableRandom();
  private volatile boolean browsing;
  private long visits;
  private long moment;

  Traffic(TileService service) {
    this.service = service;
  }

  /** Fills the report cache, ending with the most popular reports. */
  void warmUp() {
    for (int district = WARM_REPORTS - 1; district >= 0; district--) {
      service.report(new Report.Query(district, YESTERDAY));
    }
  }

  /** Changes from one kind of traffic to the other, and describes the new one. */
  synchronized String shift() {
    browsing = !browsing;
    return browsing
        ? "Tiles are busy now, and no report is asked for twice."
        : "The same reports are read again and again, and tiles are quiet.";
  }

  /** Makes visits until the given {@link System#nanoTime}. Returns false if told to stop first. */
  boolean runUntil(long deadline, CountDownLatch stop) throws IOException, InterruptedException {
    do {
      visit();
      if (stop.await(PAUSE_MILLIS, MILLISECONDS)) {
        return false;
      }
    } while (System.nanoTime() - deadline < 0);
    return true;
  }

  private void visit() throws IOException {
    var connection = new TileService.Connection();
    for (int i = browsing ? MANY_REQUESTS : FEW_REQUESTS; i > 0; i--) {
      service.fetch(connection, popular());
    }
    for (int i = browsing ? FEW_REQUESTS : MANY_REQUESTS; i > 0; i--) {
      service.report(new Report.Query(popular(), browsing ? moment++ : YESTERDAY));
    }
    if (visits % VISITS_PER_LEAK == 0) {
      service.export(popular()); // never closed, on purpose
    } else if (visits % VISITS_PER_EXPORT == 0) {
      service.export(popular()).close();
    }
    visits++;
  }

  /** A tile or a district. Each doubling of a number halves its chance: Zipf's law. */
  private int popular() {
    return (int) Math.pow(Tile.COUNT, random.nextDouble()) - 1;
  }
}
