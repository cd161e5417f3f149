package dev.ebbcache.cache;

import dev.ebbcache.RemovalListener;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.internal.heap.Ledger;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.function.LongSupplier;
import java.util.function.ToIntBiFunction;
import org.jspecify.annotations.Nullable;

/** A builder's checked settings. An option that was not given is null. */
record SoftCacheOptions<K, V>(
    @Nullable String name,
    Drainer drainer,
    Ledger ledger,
    long maximum,
    boolean boundsBytes,
    int initialCapacity,
    @Nullable ToIntBiFunction<? super K, ? super V> weigher,
    double protectedShare,
    @Nullable Duration expireAfterWrite,
    @Nullable Duration expireAfterAccess,
    @Nullable Expiry<? super K, ? super V> expiry,
    @Nullable Duration refreshAfterWrite,
    @Nullable Duration loadTimeout,
    @Nullable Duration missCost,
    boolean weakKeys,
    @Nullable RemovalListener<? super K, ? super V> listener,
    @Nullable Executor executor,
    LongSupplier ticker) {

  boolean expires() {
    return expireAfterWrite != null || expireAfterAccess != null || expiry != null;
  }

  /** Whether a slot must know when it was stored, or for how long. */
  boolean stampsEntries() {
    return expiry != null || refreshAfterWrite != null;
  }

  boolean readsChangeExpiry() {
    return expiry instanceof FunctionExpiry<?, ?> function
        ? function.onRead()
        : expiry != null || expireAfterAccess != null;
  }
}
