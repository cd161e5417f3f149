package dev.ebbcache.heap;

import dev.ebbcache.CacheSizing;
import dev.ebbcache.internal.drain.BudgetLane;
import dev.ebbcache.internal.drain.LinkedTask;
import dev.ebbcache.internal.heap.HeapConsumer;
import dev.ebbcache.internal.monitor.HeapReading;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;

/** One cache in a budget: carries its limits to its housekeeping lane. */
final class Member extends LinkedTask implements Supplier<CacheSizing> {
  final Account account;
  final BudgetLane lane;

  private final HeapLedger ledger;
  private final WeakReference<HeapConsumer> cache;
  private final SqueezeLog squeezes = new SqueezeLog();
  private final AtomicBoolean queued = new AtomicBoolean();

  /** Non-zero while a thread applies limits. It also serves those who ask meanwhile. */
  private final AtomicInteger requests = new AtomicInteger();

  private volatile long appliedWeight = Long.MAX_VALUE;
  private volatile long appliedProtectedBytes = Long.MAX_VALUE;
  private volatile double appliedPace = 1;

  Member(HeapConsumer cache, BudgetLane lane, HeapLedger ledger) {
    this.cache = new WeakReference<>(cache);
    this.lane = lane;
    this.ledger = ledger;
    this.account = new Account(cache.counters());
  }

  @Override
  public CacheSizing get() {
    return account.sizing();
  }

  /** What to run when the cache has been collected, or its drainer has closed. */
  Runnable departure() {
    return new Runnable() { // Not a lambda, whose linking would delay the JVM's first cache.
      @Override
      public void run() {
        try {
          ledger.remove(Member.this);
        } finally {
          applyLimits(); // Here, since a closed drainer would not run the task.
        }
      }
    };
  }

  /** Sends the limits if the cache needs them now. */
  void offerLimits(HeapReading reading) {
    boolean due = requests.get() > 0 || (account.isIdle() ? mattersWhileIdle() : hasChanged());
    if (due && !queued.getAndSet(true)) {
      lane.submit(this);
    }
    squeezes.check(account, reading, lane, ledger);
  }

  private boolean hasChanged() {
    return account.maximumWeight != appliedWeight
        || account.protectedBytes != appliedProtectedBytes
        || account.pace != appliedPace;
  }

  /**
   * An idle cache may have been dropped, and each use of the weak reference to it while the
   * collector is marking would keep it alive for another cycle.
   */
  private boolean mattersWhileIdle() {
    return account.maximumWeight < Math.min(account.weight, appliedWeight)
        || account.protectedBytes < Math.min((long) account.bytes(), appliedProtectedBytes)
        || account.protectedBytes < appliedProtectedBytes / 2
        || account.maximumWeight / 2 > appliedWeight;
  }

  @Override
  public void run() {
    queued.set(false);
    applyLimits();
  }

  private void applyLimits() {
    if (requests.getAndIncrement() > 0) {
      return;
    }
    int served = 0;
    try {
      do {
        served = requests.get();
        HeapConsumer consumer = cache.get();
        if (consumer != null) {
          long weight = account.maximumWeight;
          long protectedBytes = account.protectedBytes;
          double pace = account.pace;
          consumer.pace(pace);
          appliedPace = pace;
          consumer.limit(weight, protectedBytes);
          appliedWeight = weight;
          appliedProtectedBytes = protectedBytes;
        }
      } while (requests.addAndGet(-served) > 0);
      served = 0;
    } finally {
      if (served > 0) {
        requests.set(0); // It failed. The next reading finds the limits unapplied.
      }
    }
  }
}
