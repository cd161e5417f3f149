package dev.ebbcache.spring;

import dev.ebbcache.heap.HeapBudget;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The properties of the heap budget; null where a property is not set.
 *
 * @param ceiling Share of the maximum heap, more than 0 and at most 1, that the application and the
 *     caches together are kept under.
 * @param maximizeHitRate Whether the caches fill the room below the ceiling, whatever that costs in
 *     collector time. By default they keep only what saves more time than it costs.
 */
record BudgetOptions(@Nullable Double ceiling, @Nullable Boolean maximizeHitRate) {

  void applyTo(HeapBudget.Builder builder) {
    Optional.ofNullable(ceiling).ifPresent(builder::ceiling);
    Optional.ofNullable(maximizeHitRate).ifPresent(builder::maximizeHitRate);
  }
}
