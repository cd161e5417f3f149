package dev.ebbcache.demo;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.lang.ref.Reference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.LoggerFactory;

/**
 * The application suddenly needs most of the heap, in two stages that show both of a soft cache's
 * defences. First its use climbs, and the heap budget sheds the coldest entries in step. Then it
 * leaps, too fast for any budget, and the collector clears what is not protected.
 */
final class MemorySpike implements AutoCloseable {
  private static final double CLIMB_SHARE = 0.15;
  private static final double LEAP_SHARE = 0.50;
  private static final long CLIMB_MILLIS = 1500;
  private static final long HOLD_MILLIS = 4000;

  /** Under half of G1's smallest region, so that the climb is made of ordinary objects. */
  private static final int STEP_BYTES = 250_000;

  private final AtomicBoolean running = new AtomicBoolean();
  private final CountDownLatch closed = new CountDownLatch(1);

  /** Starts a spike in the background and describes it. Throws if one is under way. */
  String start() {
    if (!running.compareAndSet(false, true)) {
      throw new IllegalStateException("A spike is already under way.");
    }
    new Thread(this::run, "demo-spike").start();
    return "The application takes %d%% of the heap for a few seconds."
        .formatted(Math.round(100 * (CLIMB_SHARE + LEAP_SHARE)));
  }

  private void run() {
    try {
      holdMemory(Runtime.getRuntime().maxMemory());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (OutOfMemoryError e) {
      LoggerFactory.getLogger(MemorySpike.class).warn("The heap had no room for the spike", e);
    } finally {
      running.set(false);
    }
  }

  private void holdMemory(long heap) throws InterruptedException {
    List<Object> held = new ArrayList<>();
    long steps = (long) (heap * CLIMB_SHARE / STEP_BYTES);
    long start = System.nanoTime();
    for (long step = 1; step <= steps; step++) {
      held.add(new byte[STEP_BYTES]);
      long due = start + MILLISECONDS.toNanos(CLIMB_MILLIS) * step / steps;
      if (closed.await(due - System.nanoTime(), NANOSECONDS)) {
        return;
      }
    }
    held.add(new long[(int) (heap * LEAP_SHARE / Long.BYTES)]);
    try {
      var unused = closed.await(HOLD_MILLIS, MILLISECONDS);
    } finally {
      Reference.reachabilityFence(held);
    }
  }

  @Override
  public void close() {
    closed.countDown();
  }
}
