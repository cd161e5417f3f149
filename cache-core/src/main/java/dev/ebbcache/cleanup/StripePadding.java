package dev.ebbcache.cleanup;

/** Keeps the previous object in the heap off the cache line of a {@link Stripe}'s lock. */
@SuppressWarnings("unused")
abstract class StripePadding {
  long p0, p1, p2, p3, p4, p5, p6;
}
