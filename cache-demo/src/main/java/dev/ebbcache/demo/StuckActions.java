package dev.ebbcache.demo;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.drain.Drainer;
import java.util.concurrent.CountDownLatch;

/** Cleanup actions that hang for a while, as unmounting an unreachable file system does. */
final class StuckActions implements AutoCloseable {
  private static final int HANG_SECONDS = 15;
  private static final int MOST_AT_ONCE = 3;

  private final ResourceCleaner mounts;
  private final CountDownLatch closed = new CountDownLatch(1);

  StuckActions(Drainer drainer) {
    mounts = ResourceCleaner.builder().name("mounts").drainer(drainer).reportLeaks(false).build();
  }

  /** Drops an owner whose action will hang, and describes that. Throws if there are too many. */
  synchronized String start() {
    if (mounts.stats().outstandingCount() >= MOST_AT_ONCE) {
      throw new IllegalStateException(MOST_AT_ONCE + " actions are stuck already.");
    }
    var unused = mounts.register(new Object(), this::hang);
    return "After the next collection a cleanup action hangs for " + HANG_SECONDS + " seconds.";
  }

  private void hang() {
    try {
      var unused = closed.await(HANG_SECONDS, SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void close() {
    closed.countDown();
    mounts.close();
  }
}
