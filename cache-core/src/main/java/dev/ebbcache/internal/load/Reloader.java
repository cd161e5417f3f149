package dev.ebbcache.internal.load;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** Starts a load of a key, given the value that it is to succeed, if any. */
public interface Reloader<K, V> {
  CompletableFuture<? extends V> start(K key, @Nullable V old, Executor executor);
}
