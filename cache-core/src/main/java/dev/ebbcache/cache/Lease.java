package dev.ebbcache.cache;

import dev.ebbcache.internal.cleanup.EmbeddedCleaner;
import dev.ebbcache.internal.cleanup.SharedResource;
import java.lang.ref.Cleaner.Cleanable;
import java.lang.ref.Reference;
import org.jspecify.annotations.Nullable;

/**
 * The loan of a value of a {@link ResourceCache}, which stays open until the lease is closed. Use
 * it in a try-with-resources statement. It may be passed to, and closed by, another thread.
 *
 * <p>A lease that is dropped unclosed is returned after it has been collected, and reported as a
 * leak. Holding the value without its lease does not keep it open.
 *
 * @param <V> the type of the value
 */
public final class Lease<V> implements AutoCloseable {
  private final Cleanable cleanup;
  private volatile @Nullable V value;

  /** Takes over a hold on the resource, unless it throws. */
  Lease(EmbeddedCleaner leases, SharedResource<V> resource) {
    value = resource.resource();
    cleanup = leases.registerTrusted(this, resource::release);
  }

  /**
   * Returns the value, which other leases may share. Do not close it, or keep it beyond the lease.
   *
   * @return the open value
   * @throws IllegalStateException if this lease has been closed
   */
  public V get() {
    V leased = value;
    if (leased == null) {
      throw new IllegalStateException("This lease has been closed; acquire another");
    }
    return leased;
  }

  /**
   * Returns the lease; further calls do nothing. If it was the last on a value that has left the
   * cache, this thread closes the value, and a failure is logged and counted rather than thrown.
   */
  @Override
  public void close() {
    value = null;
    try {
      cleanup.clean();
    } finally {
      // Were the lease collected on the way in, this close would be reported as a leak.
      Reference.reachabilityFence(this);
    }
  }
}
