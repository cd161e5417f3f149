package dev.ebbcache.redis;

import org.jspecify.annotations.Nullable;

/** What one read of a key found in Redis. Compared by identity, so that no value's equals runs. */
final class Copy<V> {
  /** Null if Redis had no such key. Redis reports its creation like any other change. */
  final @Nullable V value;

  /** The {@linkplain Link#epoch epoch} before the read was sent. */
  final long epoch;

  /** The time before the read was sent. Redis held the value then or later. */
  final long askedAt;

  /** Counted from {@link #askedAt}, so that a slow reply or codec cannot prolong it. */
  final long expiresAt;

  Copy(@Nullable V value, long epoch, long askedAt, long lifetimeNanos) {
    this.value = value;
    this.epoch = epoch;
    this.askedAt = askedAt;
    this.expiresAt = askedAt + lifetimeNanos;
  }
}
