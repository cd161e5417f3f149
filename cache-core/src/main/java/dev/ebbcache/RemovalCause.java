package dev.ebbcache;

/** Why an entry left a map or a cache. */
public enum RemovalCause {
  /** The application removed or invalidated it. */
  EXPLICIT,

  /** The application, or a refresh, gave its key another value. */
  REPLACED,

  /** The garbage collector cleared its key or its value. */
  COLLECTED,

  /** Its time ran out. */
  EXPIRED,

  /** The cache was over its own maximum. */
  SIZE,

  /** The cache was over its share of the heap budget. */
  PRESSURE;

  /** {@return whether the entry left without the application asking for it} */
  public boolean wasEvicted() {
    return this != EXPLICIT && this != REPLACED;
  }
}
