package dev.ebbcache.cache;

import dev.ebbcache.internal.drain.Lane;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Reloads keys in the background. A refresh is a load like any other, and loses to writes. */
final class Refreshing<K, V> {
  /** Constants, since the first use of a literal needs memory. */
  private static final String STARTING = "Starting a refresh";

  private static final String RUNNING = "A refresh";

  private final SlotTable<K, V> table;
  private final KeyWrites<K, V> writes;
  private final Loading<K, V> loading;
  private final Lane lane;
  private final CacheLoader<? super K, V> loader;
  private final @Nullable Executor executor;

  Refreshing(ManualCache<K, V> cache, CacheLoader<? super K, V> loader) {
    this.table = cache.table;
    this.writes = cache.writes;
    this.loading = cache.loading;
    this.lane = cache.lane;
    this.executor = cache.options.executor();
    this.loader = loader;
  }

  /**
   * Returns the key's load, starting a refresh if it has none. A {@code stale} slot may be the
   * reason.
   */
  Load<K, V> refresh(K key, @Nullable Slot<V> stale) {
    Object probe = table.probe(key);
    Load<K, V> other = writes.loads.get(probe);
    if (other != null && !other.isOver()) {
      return other;
    }
    Refresh refresh = new Refresh(probe, key);
    try {
      other = writes.enlist(refresh);
      if (other != null) {
        return other;
      }
      if (stale != null && stale.state() == Slot.RETIRED) {
        // A write came before the listing, and wins. The load only serves those who have joined.
        writes.loads.remove(probe, refresh);
      }
      if (executor != null) {
        executor.execute(refresh);
      } else if (lane.isClosed()) {
        refresh.run();
      } else {
        lane.execute(refresh);
      }
    } catch (Throwable e) {
      if (refresh.claim()) {
        refresh.fail(STARTING, e);
        refresh.completeFutures();
      }
    }
    return refresh;
  }

  private final class Refresh extends Load<K, V> implements Runnable {
    private final AtomicBoolean claimed = new AtomicBoolean();

    Refresh(Object probe, K key) {
      super(probe, key, writes.loads, 0);
      disown();
    }

    boolean claim() {
      return claimed.compareAndSet(false, true);
    }

    @Override
    public void run() {
      if (!claim()) {
        return;
      }
      try {
        startedAt = System.nanoTime();
        adopt();
        loading.run(this, this::reload);
      } catch (Throwable e) {
        abortedBy = e;
        fail(RUNNING, e);
      }
      loading.conclude(this);
    }

    /** Reads the old value only now: what the requester saw may have been invalidated since. */
    private @Nullable V reload(K key) throws Exception {
      previous = table.peek(key);
      return previous == null ? loader.load(key) : loader.reload(key, previous);
    }

    void fail(String what, Throwable failure) {
      lane.reportFailure(what, failure);
      settle(null, failure);
    }

    /** One who misses the key does not wait for the executor, which may be waiting for it. */
    @Override
    @Nullable V join() {
      run();
      return super.join();
    }
  }
}
