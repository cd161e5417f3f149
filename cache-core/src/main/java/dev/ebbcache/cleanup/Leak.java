package dev.ebbcache.cleanup;

import java.util.List;

/**
 * An owner that was collected without having been closed. It is immutable, and refers to no object
 * or class of the application. Applications should not implement it, as it may gain methods.
 */
public interface Leak {

  /**
   * Returns where the owner was registered.
   *
   * @return up to 32 frames, the innermost first; empty if the registration was not {@linkplain
   *     LeakTracing traced}
   */
  List<StackTraceElement> allocationSite();

  /**
   * Returns the bytes that it was registered with.
   *
   * @return the bytes, or zero if none were stated
   */
  long bytes();
}
