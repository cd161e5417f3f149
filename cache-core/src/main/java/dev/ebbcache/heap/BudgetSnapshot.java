package dev.ebbcache.heap;

/** The one implementation of {@link HeapBudgetStats}. */
record BudgetSnapshot(
    long capacityBytes,
    long ceilingBytes,
    long budgetBytes,
    long protectionBudgetBytes,
    long estimatedCacheBytes,
    long estimatedApplicationBytes,
    boolean underPressure,
    long shedCount)
    implements HeapBudgetStats {}
