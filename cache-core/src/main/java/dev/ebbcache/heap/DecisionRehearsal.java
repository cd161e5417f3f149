package dev.ebbcache.heap;

import dev.ebbcache.heap.HeapReading.Kind;
import dev.ebbcache.internal.heap.HeapConsumer;
import dev.ebbcache.internal.law.Demand;
import java.util.List;

/**
 * Has a spare controller decide for a made-up cache. A class or lambda that is first linked on a
 * full heap may be lost for good, and the first real reading may come from such a heap.
 */
final class DecisionRehearsal implements HeapConsumer.Counters {
  private static final long HEAP = 1 << 20;
  private static final int KEYS = 300;

  private final Demand demand = new Demand(null);
  private long lookups;

  private DecisionRehearsal() {}

  static void run(Policy policy) {
    DecisionRehearsal cache = new DecisionRehearsal();
    Account account = new Account(cache);
    BudgetController controller = new BudgetController(HEAP, HEAP, policy);
    for (int reading = 0; reading < 3; reading++) {
      for (int key = 0; key < KEYS; key++, cache.lookups++) {
        cache.demand.missed(key);
      }
      controller.decide(new HeapReading(Kind.FULL, HEAP / 2, reading), List.of(account));
    }
    var unused = account.sizing();
  }

  @Override
  public long weight() {
    return lookups;
  }

  @Override
  public long insertedWeight() {
    return lookups;
  }

  @Override
  public long collectedWeight() {
    return 0;
  }

  @Override
  public long maximumWeight() {
    return Long.MAX_VALUE;
  }

  @Override
  public double bytesPerWeight() {
    return 1;
  }

  @Override
  public boolean isSizeDoubtful() {
    return true;
  }

  @Override
  public long entryCount() {
    return lookups;
  }

  @Override
  public long hitCount() {
    return 0;
  }

  @Override
  public long missCount() {
    return lookups;
  }

  @Override
  public long shedCount() {
    return 0;
  }

  @Override
  public Demand demand() {
    return demand;
  }
}
