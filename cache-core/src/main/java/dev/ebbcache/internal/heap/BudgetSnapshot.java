package dev.ebbcache.internal.heap;

import dev.ebbcache.heap.HeapBudgetStats;

/** The one implementation of {@link HeapBudgetStats}. */
public record BudgetSnapshot(
    long capacityBytes,
    long ceilingBytes,
    long budgetBytes,
    long protectionBudgetBytes,
    long estimatedCacheBytes,
    long estimatedApplicationBytes,
    boolean underPressure,
    long shedCount)
    implements HeapBudgetStats {}
