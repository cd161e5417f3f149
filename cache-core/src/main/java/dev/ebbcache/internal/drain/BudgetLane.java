package dev.ebbcache.internal.drain;

import dev.ebbcache.Component;
import org.jspecify.annotations.Nullable;

/** What a heap budget needs of the drainer of each of its caches. */
public interface BudgetLane extends HousekeepingLane {

  /** Starts no thread. Throws {@link IllegalStateException} if the drainer is closed. */
  static BudgetLane open(Component drainer, String kind, @Nullable String name) {
    return (BudgetLane) ((LaneSource) drainer).openLane(kind, name);
  }

  /** Shows the budget to the drainer's observers, if it has a name and is not shown already. */
  void publishShared(Component budget);
}
