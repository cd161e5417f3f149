package dev.ebbcache.heap;

/**
 * An immutable snapshot of what a heap budget decided after the latest garbage collection. The
 * estimates are zero while the budget has no cache, and until the first collection after it gets
 * one.
 */
public sealed interface HeapBudgetStats permits BudgetController.BudgetSnapshot {

  /**
   * Returns how much long-lived data the heap can hold: the whole heap, or less on collectors that
   * set a fixed part of it aside for new objects.
   *
   * @return the capacity in bytes
   */
  long capacityBytes();

  /**
   * Returns the heap use that the application and the caches together are kept under.
   *
   * @return the ceiling in bytes
   */
  long ceilingBytes();

  /**
   * Returns how much room there is for the caches together now. They keep less where the rest would
   * cost more time than it saves.
   *
   * @return the budget in bytes
   */
  long budgetBytes();

  /**
   * Returns how much of {@link #budgetBytes} may be protected from the collector now.
   *
   * @return the protection budget in bytes
   */
  long protectionBudgetBytes();

  /**
   * Returns about how much the caches hold.
   *
   * @return the estimate in bytes
   */
  long estimatedCacheBytes();

  /**
   * Returns about how much everything else holds, counting garbage that the collector leaves.
   *
   * @return the estimate in bytes
   */
  long estimatedApplicationBytes();

  /**
   * Returns whether the application leaves the caches less than a tenth of the ceiling. Caches that
   * have merely grown to fill a healthy budget are not under pressure.
   *
   * @return true while memory is short
   */
  boolean underPressure();

  /**
   * Returns after how many collections the caches were told to shrink.
   *
   * @return the count so far
   */
  long shedCount();
}
