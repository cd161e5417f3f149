package dev.ebbcache.internal.heap;

import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.drain.LinkedTask;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicInteger;

/** One cache in a budget: reads its counters, and carries its limits to its housekeeping lane. */
final class Member extends LinkedTask {
  final Account account;
  final Lane lane;

  private final WeakReference<HeapConsumer> cache;
  private final HeapConsumer.Counters counters;

  /** Non-zero while this task is queued or running, so that limits are applied one at a time. */
  private final AtomicInteger requests = new AtomicInteger();

  private volatile long appliedWeight = Long.MAX_VALUE;
  private volatile long appliedProtectedWeight = Long.MAX_VALUE;

  Member(HeapConsumer cache, Lane lane) {
    this.cache = new WeakReference<>(cache);
    this.counters = cache.counters();
    this.lane = lane;
    this.account = new Account(cache.weighsBytes());
  }

  void readCounters() {
    account.update(
        counters.weight(),
        counters.insertedWeight(),
        counters.collectedWeight(),
        counters.requestCount());
  }

  /** Sends the limits if the cache needs them now. */
  void offerLimits() {
    if (requests.get() > 0 || (account.isIdle() ? mattersWhileIdle() : hasChanged())) {
      sendLimits();
    }
  }

  private boolean hasChanged() {
    return account.maximumWeight != appliedWeight
        || account.maximumProtectedWeight != appliedProtectedWeight;
  }

  /**
   * An idle cache may have been dropped, and each use of the weak reference to it while the
   * collector is marking would keep it alive for another cycle.
   */
  private boolean mattersWhileIdle() {
    return account.maximumWeight < Math.min(account.weight, appliedWeight)
        || account.maximumProtectedWeight < Math.min(account.weight, appliedProtectedWeight)
        || account.maximumProtectedWeight < appliedProtectedWeight / 2
        || account.maximumWeight / 2 > appliedWeight;
  }

  void sendLimits() {
    if (requests.getAndIncrement() == 0) {
      lane.submit(this);
    }
  }

  @Override
  public void run() {
    int served = requests.get();
    try {
      HeapConsumer consumer = cache.get();
      if (consumer != null) {
        long weight = account.maximumWeight;
        long protectedWeight = account.maximumProtectedWeight;
        consumer.limit(weight, protectedWeight);
        appliedWeight = weight;
        appliedProtectedWeight = protectedWeight;
      }
    } finally {
      if (requests.addAndGet(-served) > 0) {
        lane.submit(this);
      }
    }
  }
}
