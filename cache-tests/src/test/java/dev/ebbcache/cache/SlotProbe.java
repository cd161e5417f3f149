package dev.ebbcache.cache;

/** Lets stress tests see one entry from the inside, and play the collector's part for it. */
public final class SlotProbe {
  private final Slot<?> slot;

  /** Finds the slot that holds the key's value now. */
  public SlotProbe(SoftCache<?, ?> cache, Object key) {
    SlotTable<?, ?> table = ((ManualCache<?, ?>) cache).table;
    slot = table.slotOf(key);
  }

  /** Builds a cache that is in no budget, so that nothing sheds its entries during a test. */
  public static <K, V> LoadingSoftCache<K, V> unbudgeted(
      SoftCache.Builder<Object, Object> builder, CacheLoader<K, V> loader) {
    return new SelfLoadingCache<K, V>(builder.options(), loader);
  }

  /** Does on this thread what the collector and then the drainer would. */
  public void clearAndDrain() {
    slot.clear();
    slot.run();
  }

  public boolean holdsValueStrongly() {
    return slot.pinned != null;
  }
}
