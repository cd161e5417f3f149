package dev.ebbcache.map;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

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

  /** Starts a call, and returns once it waits for another thread's function. */
  static <T> Background<T> startAndPark(Callable<T> call) {
    Background<T> background = start(call);
    background.awaitParked();
    return background;
  }

  /** Any other park, such as for a lock or for the drainer, does not count. */
  void awaitParked() {
    Waiting.until(() -> task.isDone() || LockSupport.getBlocker(thread) instanceof Reservation);
    assertThat(task).as("a call that must wait").isNotDone();
  }

  T result() throws Exception {
    return task.get(Waiting.PATIENCE.toMillis(), MILLISECONDS);
  }
}
