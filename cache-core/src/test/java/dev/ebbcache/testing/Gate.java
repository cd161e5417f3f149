package dev.ebbcache.testing;

import static dev.ebbcache.testing.Waiting.PATIENCE;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** An action that stops halfway until the test lets it go on. */
public final class Gate implements Runnable {
  private final CompletableFuture<Thread> entered = new CompletableFuture<>();
  private final CompletableFuture<Void> opened = new CompletableFuture<>();

  @Override
  public void run() {
    entered.complete(Thread.currentThread());
    opened.orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
  }

  /** Returns the first thread to arrive. */
  public Thread awaitEntry() {
    return entered.orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
  }

  public void open() {
    opened.complete(null);
  }
}
