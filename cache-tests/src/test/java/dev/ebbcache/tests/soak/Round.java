package dev.ebbcache.tests.soak;

import static dev.ebbcache.testing.Waiting.PATIENCE;

import dev.ebbcache.drain.Drainer;
import dev.ebbcache.tests.fork.MemoryHog;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;

/**
 * Client threads that work on every exercise while this thread interrupts them and takes memory.
 */
final class Round {
  private static final int CLIENTS = 4;
  private static final long INTERRUPT_PERIOD_NANOS = 5_000_000;

  private final List<Exercise> exercises;
  private final Faults faults;
  private final Thread[] clients = new Thread[CLIENTS];
  private final MemoryHog hog = new MemoryHog();
  private volatile boolean stopped;

  Round(List<Exercise> exercises, Faults faults) {
    this.exercises = exercises;
    this.faults = faults;
    Arrays.setAll(clients, i -> new Thread(this::work, "client-" + i));
  }

  /** Runs whole cycles of calm, spike and, if asked, a full heap, until the time has passed. */
  void run(Duration length, boolean exhaustHeap) throws InterruptedException {
    for (Thread client : clients) {
      client.setDaemon(true);
      client.start();
    }
    long start = System.nanoTime();
    do {
      harass(600);
      hog.take(0.6);
      harass(400);
      if (exhaustHeap) {
        hog.takeEverything();
        harass(150);
      }
      hog.release();
    } while (System.nanoTime() - start < length.toNanos());
    stop();
  }

  private void work() {
    ThreadLocalRandom random = ThreadLocalRandom.current();
    while (!stopped) {
      try {
        exercises.get(random.nextInt(exercises.size())).step(random);
      } catch (Throwable e) {
        faults.caught(e);
      }
      if (random.nextInt(8) == 0) {
        Thread.interrupted();
      }
    }
  }

  private void harass(long millis) {
    long start = System.nanoTime();
    while (System.nanoTime() - start < millis * 1_000_000) {
      LockSupport.parkNanos(INTERRUPT_PERIOD_NANOS);
      clients[ThreadLocalRandom.current().nextInt(CLIENTS)].interrupt();
    }
  }

  private void stop() throws InterruptedException {
    stopped = true;
    for (Thread client : clients) {
      client.join(PATIENCE.toMillis());
      if (client.isAlive()) {
        AssertionError stuck =
            new AssertionError(client.getName() + " is stuck here; " + Drainer.shared().stats());
        stuck.setStackTrace(client.getStackTrace());
        throw stuck;
      }
    }
  }
}
