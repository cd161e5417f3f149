package dev.ebbcache.map;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.ebbcache.testing.Waiting;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;

/** A call on a thread of its own. */
record Background<T>(Thread thread, FutureTask<T> task) {
  static <T> Background<T> start(Callable<T> call) {
    FutureTask<T> task = new FutureTask<>(call);
    Thread thread = new Thread(task);
    thread.setDaemon(true);
    thread.start();
    return new Background<>(thread, task);
  }

  /** Starts a call, and returns once it is parked. */
  static <T> Background<T> startAndPark(Callable<T> call) {
    Background<T> background = start(call);
    Waiting.until(() -> LockSupport.getBlocker(background.thread) != null);
    return background;
  }

  T result() throws Exception {
    return task.get(Waiting.PATIENCE.toMillis(), MILLISECONDS);
  }
}
