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

  /** Non-zero while this task is queued or running, so that limits are applied one at a time. */
  private final AtomicInteger requests = new AtomicInteger();

  private volatile long appliedWeight = Long.MAX_VALUE;
  private volatile long appliedProtectedWeight = Long.MAX_VALUE;

  Member(HeapConsumer cache, Lane lane) {
    this.cache = new WeakReference<>(cache);
    this.lane = lane;
    this.account = new Account(cache.weighsBytes());
  }

  void readCounters() {
    HeapConsumer consumer = cache.get();
    if (consumer != null) {
      account.update(
          consumer.weight(),
          consumer.insertedWeight(),
          consumer.collectedWeight(),
          consumer.requestCount());
    }
  }

  void sendLimits() {
    boolean changed =
        account.maximumWeight != appliedWeight
            || account.maximumProtectedWeight != appliedProtectedWeight;
    if ((changed || requests.get() > 0) && requests.getAndIncrement() == 0) {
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
