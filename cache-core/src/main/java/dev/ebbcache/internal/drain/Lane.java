package dev.ebbcache.internal.drain;

import dev.ebbcache.Component;
import java.lang.ref.ReferenceQueue;
import java.util.concurrent.Executor;

/**
 * One component's connection to a drainer. It holds no reference to the component, and the drainer
 * holds the lane only while it has tasks, timers or watches.
 */
public interface Lane extends Executor {

  /** The queue for the component's references, each of which must be {@link Reclaimable}. */
  ReferenceQueue<Object> queue();

  /**
   * Queues a task. It does not wait, throw or need memory, and may be called under a lock. A lane's
   * tasks start in order but may overlap, also on a housekeeping lane when one stalls. What they
   * throw is logged and counted.
   */
  void submit(Task task);

  /**
   * Shows this lane's component, which must be fully built, to the drainer's observers if it has a
   * name. Run the result when the component is closed.
   */
  Runnable publish(Component component);

  /** Counts a failure and logs "{@code what} failed in ...", rate-limited. Never throws. */
  void reportFailure(String what, Throwable failure);

  /** The failures of all the component's lanes. */
  long failedTaskCount();

  /** The component's kind and escaped name, for messages. */
  String label();
}
