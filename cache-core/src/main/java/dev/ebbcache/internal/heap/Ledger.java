package dev.ebbcache.internal.heap;

import dev.ebbcache.CacheSizing;
import dev.ebbcache.internal.drain.BudgetLane;
import java.util.function.Supplier;

/** A heap budget, as a cache sees it. Every {@code HeapBudget} is one. */
public interface Ledger {

  /**
   * Puts a fully built cache under the budget, until the cache is collected or its drainer closes.
   * The budget holds the consumer weakly.
   *
   * @return the cache's sizing, which takes no lock to read
   */
  Supplier<CacheSizing> join(HeapConsumer cache, BudgetLane housekeeping);
}
