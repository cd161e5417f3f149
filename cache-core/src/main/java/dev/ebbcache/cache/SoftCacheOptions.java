package dev.ebbcache.cache;

import dev.ebbcache.RemovalListener;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.heap.HeapBudget;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.function.BiFunction;
import java.util.function.LongSupplier;
import java.util.function.ToIntBiFunction;
import org.jspecify.annotations.Nullable;

/** A builder's checked settings. An option that was not given is null. */
record SoftCacheOptions<K, V>(
    @Nullable String name,
    Drainer drainer,
    HeapBudget heapBudget,
    long maximumWeight,
    @Nullable ToIntBiFunction<? super K, ? super V> weigher,
    double protectedShare,
    @Nullable Duration expireAfterWrite,
    @Nullable Duration expireAfterAccess,
    @Nullable BiFunction<? super K, ? super V, Duration> expireAfter,
    @Nullable Duration refreshAfterWrite,
    boolean weakKeys,
    @Nullable RemovalListener<? super K, ? super V> listener,
    @Nullable Executor executor,
    LongSupplier ticker) {

  boolean expires() {
    return expireAfterWrite != null || expireAfterAccess != null || expireAfter != null;
  }
}
