package dev.ebbcache.benchmarks.isolation;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.cache.LoadingSoftCache;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.drain.Drainer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;

/** Caches with a fault, each with a thread that gives it work until they are stopped. */
final class Neighbours {
  private static final int KEYS = 2_000;

  /** Nothing slows those who ask for refreshes, and a spinning thread would take a processor. */
  private static final long REFRESH_PAUSE_NANOS = 1_000_000;

  private final CountDownLatch over = new CountDownLatch(1);
  private final List<Thread> threads = new ArrayList<>();

  Neighbours(Drainer drainer, Fault fault, int count) {
    for (int i = 0; i < count; i++) {
      Thread thread =
          new Thread(
              switch (fault) {
                case SLOW_REFRESH -> () -> refresh(drainer, fault);
                case FLOODING_LISTENER -> () -> startFlood(drainer);
                case BUSY_THREAD -> this::spin;
                default -> () -> overwrite(drainer, fault);
              });
      thread.setDaemon(true);
      threads.add(thread);
      thread.start();
    }
  }

  private void overwrite(Drainer drainer, Fault fault) {
    SoftCache<Integer, Long> cache =
        SoftCache.builder()
            .drainer(drainer)
            .removalListener((key, value, cause) -> fault.act(over))
            .build();
    for (long i = 0; over.getCount() > 0; i++) {
      cache.put((int) (i % KEYS), i);
    }
  }

  private void startFlood(Drainer drainer) {
    AtomicReference<SoftCache<Integer, Long>> cache = new AtomicReference<>();
    cache.set(
        SoftCache.builder()
            .drainer(drainer)
            .<Integer, Long>removalListener(
                (key, value, cause) -> {
                  if (over.getCount() > 0 && key != null) {
                    requireNonNull(cache.get()).put(key, System.nanoTime());
                  }
                })
            .build());
    for (long i = 0; i < 2 * KEYS; i++) {
      requireNonNull(cache.get()).put((int) (i % KEYS), i);
    }
  }

  private void spin() {
    while (over.getCount() > 0) {
      Thread.onSpinWait();
    }
  }

  private void refresh(Drainer drainer, Fault fault) {
    LoadingSoftCache<Integer, Integer> cache =
        SoftCache.builder()
            .drainer(drainer)
            .build(
                key -> {
                  fault.act(over);
                  return key;
                });
    for (int key = 0; over.getCount() > 0; key = (key + 1) % KEYS) {
      var unused = cache.refresh(key);
      LockSupport.parkNanos(REFRESH_PAUSE_NANOS);
    }
  }

  void stop() throws InterruptedException {
    over.countDown();
    for (Thread thread : threads) {
      thread.join();
    }
  }
}
