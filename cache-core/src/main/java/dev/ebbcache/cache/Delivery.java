package dev.ebbcache.cache;

import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.drain.LinkedTask;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/**
 * Carries a settled load's outcome to one caller's future. Failing a future needs memory, and a
 * plain dependent stage that finds none is never completed. This one tries again on a worker.
 */
final class Delivery<V> extends LinkedTask implements Runnable {
  final CompletableFuture<V> future = new CompletableFuture<>();
  private final Load<?, V> load;
  private final Lane lane;

  Delivery(Load<?, V> load, Lane lane) {
    this.load = load;
    this.lane = lane;
  }

  @Override
  public void run() {
    try {
      complete();
    } catch (OutOfMemoryError e) {
      lane.submit(this);
    }
  }

  private void complete() {
    try {
      future.complete(load.join());
    } catch (Throwable e) {
      future.completeExceptionally(
          e instanceof CompletionException ? e : new CompletionException(e));
    }
  }
}
