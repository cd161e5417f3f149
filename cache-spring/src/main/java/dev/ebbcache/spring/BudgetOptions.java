package dev.ebbcache.spring;

import dev.ebbcache.heap.HeapBudget;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The properties of the heap budget; null where a property is not set.
 *
 * @param ceiling Share of the maximum heap, more than 0 and at most 1, that the application and the
 *     caches together are kept under.
 */
record BudgetOptions(@Nullable Double ceiling) {

  void applyTo(HeapBudget.Builder builder) {
    Optional.ofNullable(ceiling).ifPresent(builder::ceiling);
  }
}
