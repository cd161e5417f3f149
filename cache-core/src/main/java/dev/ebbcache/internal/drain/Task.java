package dev.ebbcache.internal.drain;

import org.jspecify.annotations.Nullable;

/**
 * Work for a lane. The task carries its own queue link, so that submitting cannot fail for want of
 * memory and a reference can be its own task. It is in one queue at a time, and may be submitted
 * again once it has started to run.
 */
public interface Task {

  void run() throws Exception;

  /** The queue's link; only the queue reads and writes it, under its lock. */
  @Nullable Task next();

  void setNext(@Nullable Task next);
}
