package dev.ebbcache.internal.drain;

import dev.ebbcache.Component;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** What a cleaner needs of its drainer. */
public interface CleanerLane extends Lane {

  /** Starts no thread. Throws {@link IllegalStateException} if the drainer is closed. */
  static CleanerLane open(Component drainer, String kind, @Nullable String name) {
    return (CleanerLane) ((LaneSource) drainer).openLane(kind, name);
  }

  /** Throws {@link IllegalStateException} if the drainer is closed. */
  void checkOpen();

  /**
   * To be called outside all locks after a registration. The caller may have to help or wait a
   * little, but runs no task even if the drainer has stopped: those are other people's actions.
   */
  void actionRegistered(Object owner, Census census);

  /** Unlinks a few cleared references on the calling thread, unless it is virtual. */
  void help();

  /** Whether the caller is inside this task, which was submitted to this lane. Needs no memory. */
  boolean isRunningOnThisThread(Task task);

  long pendingTaskCount();

  /** Runs the action on a worker after the delay. Closing the drainer cancels it. */
  Future<?> schedule(Runnable action, long delayNanos);

  /** Keeps the object reachable from the drainer until {@link #release}. Calls are not counted. */
  void retain(Object object);

  void release(Object object);
}
