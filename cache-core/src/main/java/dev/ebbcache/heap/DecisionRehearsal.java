package dev.ebbcache.heap;

import dev.ebbcache.internal.heap.HeapConsumer;
import dev.ebbcache.internal.law.Demand;
import dev.ebbcache.internal.lowmemory.Rehearsal;
import dev.ebbcache.internal.monitor.HeapReading;
import dev.ebbcache.internal.monitor.HeapReading.Kind;
import java.util.List;

/**
 * Has a spare controller decide for a made-up cache, since the first real reading may come from a
 * full heap.
 */
final class DecisionRehearsal extends Rehearsal implements HeapConsumer.Counters {
  static final Rehearsal INSTANCE = new DecisionRehearsal();

  private static final long HEAP = 1 << 20;
  private static final int KEYS = 300;

  private final Demand demand = new Demand(null);
  private long lookups;

  private DecisionRehearsal() {}

  @Override
  protected void play() {
    DecisionRehearsal cache = new DecisionRehearsal();
    Account account = new Account(cache);
    BudgetController controller = new BudgetController(HEAP, HEAP, Policy.DEFAULT);
    for (int reading = 0; reading < 3; reading++) {
      for (int key = 0; key < KEYS; key++, cache.lookups++) {
        cache.demand.missed(key);
      }
      controller.decide(new HeapReading(Kind.FULL, HEAP / 2, reading), List.of(account));
    }
    var unused = account.sizing();
    var unusedTerms = Pricing.free(HEAP); // The other policies' way.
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
