package dev.ebbcache.cleanup;

/**
 * Which registrations record their stack, so that a leak can be reported with its site. A trace
 * costs the registering thread tens of microseconds, and up to 2 KB until the action has run. Leaks
 * are counted at every level.
 */
public enum LeakTracing {
  /** None. */
  OFF,

  /**
   * The first 16, and then one in 128 at random, but no more than 100 a second. This is the
   * default: it finds a steady leak, and is cheap enough for production.
   */
  SAMPLED,

  /** Every one. For tests, and for hunting a rare leak. */
  ALL
}
