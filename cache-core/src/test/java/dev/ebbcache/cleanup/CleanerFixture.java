package dev.ebbcache.cleanup;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.drain.Drainer;
import java.lang.ref.Reference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.AfterEach;

/** A drainer for each test, and a check that each cleaner's books balance after it. */
abstract class CleanerFixture {
  static final Runnable NOTHING = () -> {};

  final Drainer drainer = Drainer.builder().build();
  final ExecutorService threads = Executors.newCachedThreadPool();
  final List<String> events = new CopyOnWriteArrayList<>();

  private final List<ResourceCleaner> cleaners = new ArrayList<>();
  private final ConcurrentLinkedQueue<Object> owners = new ConcurrentLinkedQueue<>();

  @AfterEach
  void booksBalance() {
    try {
      for (ResourceCleaner cleaner : cleaners) {
        cleaner.close();
        assertThat(cleaner.stats().outstandingCount()).isZero();
        assertThat(cleaner.stats().outstandingBytes()).isZero();
      }
    } finally {
      threads.shutdownNow();
      drainer.close();
    }
  }

  ResourceCleaner cleaner() {
    return build(ResourceCleaner.builder());
  }

  ResourceCleaner build(ResourceCleaner.Builder builder) {
    ResourceCleaner cleaner = builder.drainer(drainer).build();
    cleaners.add(cleaner);
    return cleaner;
  }

  /** Returns an owner that lives as long as the test. */
  Object owner() {
    Object owner = new Object();
    owners.add(owner);
    return owner;
  }

  void dropOwners() {
    owners.clear();
  }

  /** Returns an action that adds to {@link #events}. */
  Runnable event(String name) {
    return () -> events.add(name);
  }

  static Runnable throwing(Error failure) {
    return () -> {
      throw failure;
    };
  }

  /** Does what the collector would do at the owner's death. */
  static void enqueue(Cleanup cleanup) {
    assertThat(((Reference<?>) cleanup).enqueue()).isTrue();
  }

  /** Simulates the owner's death and waits for what follows. */
  void collect(Cleanup cleanup) {
    enqueue(cleanup);
    flush();
  }

  void flush() {
    assertThat(drainer.flush(PATIENCE)).isTrue();
  }

  /** Runs the work on another thread, and returns once that thread is in a timed wait. */
  CompletableFuture<Thread> startAndAwaitParking(Runnable work) {
    CompletableFuture<Thread> started = new CompletableFuture<>();
    CompletableFuture<Thread> done =
        CompletableFuture.supplyAsync(
            () -> {
              started.complete(Thread.currentThread());
              work.run();
              return Thread.currentThread();
            },
            threads);
    Thread thread = started.join();
    until(() -> thread.getState() == Thread.State.TIMED_WAITING);
    assertThat(done).isNotDone();
    return done;
  }
}
