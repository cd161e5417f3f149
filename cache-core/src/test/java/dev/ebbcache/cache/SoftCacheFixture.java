package dev.ebbcache.cache;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.internal.flight.Flight;
import dev.ebbcache.internal.heap.Ledger;
import dev.ebbcache.testing.CapturedLog;
import dev.ebbcache.testing.Gate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;

/** A drainer and a clock for each test, and a check after it that each cache's books balance. */
abstract class SoftCacheFixture {
  /** Only the test sets limits. Even {@code HeapBudget.none()} would, after a collection. */
  static final Ledger NO_BUDGET = (cache, housekeeping) -> () -> null;

  final CapturedLog log = new CapturedLog();
  final Drainer drainer = Drainer.builder().build();
  final ExecutorService threads = Executors.newCachedThreadPool();
  final AtomicLong nanos = new AtomicLong();

  private final Queue<Removal> heard = new ConcurrentLinkedQueue<>();
  private final List<ManualCache<?, ?>> caches = new ArrayList<>();

  record Removal(Object key, Object value, RemovalCause cause) {}

  @AfterEach
  void booksBalance() {
    try {
      long removals = 0;
      for (ManualCache<?, ?> cache : caches) {
        cache.cleanUp();
        flush();
        assertBooksMatchTable(cache);
        cache.invalidateAll();
        flush();
        assertBooksMatchTable(cache);
        assertThat(cache.asMap()).isEmpty();
        assertThat(cache.writes.claims.isEmpty()).as("no claim is left").isTrue();
        removals += cache.stats().insertCount();
      }
      assertThat((long) heard.size()).as("removals heard").isEqualTo(removals);
    } finally {
      threads.shutdownNow();
      drainer.close();
      log.close();
    }
  }

  private static void assertBooksMatchTable(ManualCache<?, ?> cache) {
    List<Slot<?>> slots = new ArrayList<>(cache.table.slots());
    assertThat(cache.stats().estimatedSize()).as("size").isEqualTo(slots.size());
    assertThat(cache.table.capacity.counters().weight())
        .as("weight")
        .isEqualTo(slots.stream().mapToLong(Slot::weight).sum());
    assertThat(cache.stats().protectedCount())
        .as("protected")
        .isEqualTo(slots.stream().filter(Slot::isProtected).count());
  }

  SoftCache.Builder<Object, Object> builder() {
    return SoftCache.builder()
        .drainer(drainer)
        .heapBudget(HeapBudget.none())
        .ticker(nanos::get)
        .removalListener((key, value, cause) -> heard.add(new Removal(key, value, cause)));
  }

  <K, V> ManualCache<K, V> build(SoftCache.Builder<? super K, ? super V> builder) {
    ManualCache<K, V> cache = new ManualCache<K, V>(builder.options(NO_BUDGET));
    caches.add(cache);
    return cache;
  }

  <K, V> SelfLoadingCache<K, V> build(
      SoftCache.Builder<? super K, ? super V> builder, CacheLoader<K, V> loader) {
    SelfLoadingCache<K, V> cache = new SelfLoadingCache<K, V>(builder.options(NO_BUDGET), loader);
    caches.add(cache);
    return cache;
  }

  <K, V> SelfLoadingCache<K, V> buildAsync(
      SoftCache.Builder<? super K, ? super V> builder, AsyncCacheLoader<K, V> loader) {
    SelfLoadingCache<K, V> cache = new SelfLoadingCache<K, V>(loader, builder.options(NO_BUDGET));
    caches.add(cache);
    return cache;
  }

  /** Does what the collector does when memory runs out. */
  static void clearSoftValues(ManualCache<?, ?> cache) {
    for (Slot<?> slot : cache.table.slots()) {
      if (!slot.isProtected()) {
        slot.enqueue();
      }
    }
  }

  /** Clears the values, but as if the drainer had not heard of it yet. */
  static void clearSoftValuesUnannounced(ManualCache<?, ?> cache) {
    cache.table.slots().forEach(Slot::clear);
  }

  void advance(Duration time) {
    nanos.addAndGet(time.toNanos());
  }

  void flush() {
    assertThat(drainer.flush(PATIENCE)).isTrue();
  }

  List<Removal> removals() {
    flush();
    return List.copyOf(heard);
  }

  <T> CompletableFuture<T> inThread(Supplier<T> call) {
    return CompletableFuture.supplyAsync(call, threads)
        .orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS);
  }

  /** Starts a call, and returns once its thread is waiting for another's work on a key. */
  <T> CompletableFuture<T> waitingInThread(Supplier<T> call) {
    AtomicReference<Thread> thread = new AtomicReference<>();
    CompletableFuture<T> result =
        inThread(
            () -> {
              thread.set(Thread.currentThread());
              return call.get();
            });
    until(() -> thread.get() != null && LockSupport.getBlocker(thread.get()) instanceof Flight);
    return result;
  }

  /** A loader that stops at the gate and then gives the value. */
  static <K, V> Function<K, V> after(Gate gate, V value) {
    return key -> {
      gate.run();
      return value;
    };
  }

  static <K, V> Function<K, V> neverCalled() {
    return key -> {
      throw new AssertionError("Loaded " + key);
    };
  }
}
