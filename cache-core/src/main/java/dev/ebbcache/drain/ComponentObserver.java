package dev.ebbcache.drain;

import dev.ebbcache.Component;

/**
 * Follows the named components of a drainer, for example to give them meters.
 *
 * @see Drainer#observe
 */
@FunctionalInterface
public interface ComponentObserver {

  /**
   * Reports a named component, on the thread that builds it or that calls {@link Drainer#observe}.
   * What this method or its result throws is logged and counted.
   *
   * @param component the component; hold it weakly, or it will never be collected
   * @return what to run, once, when the component goes: on a worker if it was collected, otherwise
   *     on the thread that closes the component, the drainer or the subscription
   */
  Runnable onBuilt(Component component);
}
