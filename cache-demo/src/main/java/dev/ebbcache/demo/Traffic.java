package dev.ebbcache.demo;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.util.SplittableRandom;
import java.util.concurrent.CountDownLatch;

/** The service's clients: a bounded stream of short visits, mostly to a few popular tiles. */
final class Traffic {
  private static final long PAUSE_MILLIS = 8;
  private static final int REQUESTS_PER_VISIT = 25;
  private static final int VISITS_PER_EXPORT = 5;
  private static final int VISITS_PER_LEAK = 250;

  /** More than the heap holds, so that the run starts with a full cache. */
  private static final int WARM_TILES = 3000;

  private final TileService service;
  private final SplittableRandom random = new SplittableRandom();
  private long visits;

  Traffic(TileService service) {
    this.service = service;
  }

  /** Fills the cache, ending with the most popular tiles. */
  void warmUp() {
    var connection = new TileService.Connection();
    for (int number = WARM_TILES - 1; number >= 0; number--) {
      service.fetch(connection, number);
    }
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
    for (int i = 0; i < REQUESTS_PER_VISIT; i++) {
      service.fetch(connection, popularTile());
    }
    if (visits % VISITS_PER_LEAK == 0) {
      service.export(popularTile()); // never closed, on purpose
    } else if (visits % VISITS_PER_EXPORT == 0) {
      service.export(popularTile()).close();
    }
    visits++;
  }

  /** Each doubling of a tile's number halves its chance: Zipf's law. */
  private int popularTile() {
    return (int) Math.pow(Tile.COUNT, random.nextDouble()) - 1;
  }
}
