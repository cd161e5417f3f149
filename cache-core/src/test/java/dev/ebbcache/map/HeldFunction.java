package dev.ebbcache.map;

import dev.ebbcache.testing.Waiting;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;

/** The body of a compute function, in which threads stay until the test lets them go. */
final class HeldFunction {
  private final Semaphore entered = new Semaphore(0);
  private final CompletableFuture<String> outcome = new CompletableFuture<>();

  String run() {
    entered.release();
    return outcome.join();
  }

  /** Starts a call, and returns once it is inside {@link #run}. */
  <T> Background<T> startIn(Callable<T> call) {
    Background<T> background = Background.start(call);
    Waiting.until(entered::tryAcquire);
    return background;
  }

  void finish(String value) {
    outcome.complete(value);
  }

  void fail(Throwable failure) {
    outcome.completeExceptionally(failure);
  }
}
