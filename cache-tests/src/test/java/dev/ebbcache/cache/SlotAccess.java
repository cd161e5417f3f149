package dev.ebbcache.cache;

import dev.ebbcache.heap.HeapBudget;

/** Lets stress tests see one entry from the inside, and play the collector's part for it. */
public final class SlotAccess {
  private final Slot<?> slot;
  private final Runnable drain;

  /** Finds the slot that holds the key's value now. */
  public <K, V> SlotAccess(SoftCache<K, V> cache, K key) {
    SlotTable<K, V> table = ((ManualCache<K, V>) cache).table;
    Slot<V> found = table.find(key);
    slot = found;
    drain = () -> table.removeCleared(found);
  }

  /** Builds a cache that is in no budget, so that nothing sheds its entries during a test. */
  public static <K, V> LoadingSoftCache<K, V> unbudgeted(
      SoftCache.Builder<Object, Object> builder, CacheLoader<K, V> loader) {
    return builder.heapBudget(HeapBudget.none()).build(loader);
  }

  /** Does on this thread what the collector and then the drainer would. */
  public void clearAndDrain() {
    slot.clear();
    drain.run();
  }

  public boolean holdsValueStrongly() {
    return slot.isProtected();
  }
}
