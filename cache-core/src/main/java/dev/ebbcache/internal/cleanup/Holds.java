package dev.ebbcache.internal.cleanup;

/** The holds that put off an action. Whoever releases the last one sees to it that it runs. */
public interface Holds {
  /** Takes a hold, unless the owner's has been taken: by a close, or at the owner's death. */
  boolean tryHold();

  /** Refuses further holds. Returns true to the one caller that now has the owner's to release. */
  boolean takeOwnersHold();

  /** Releases a hold, and returns whether it was the last. */
  boolean release();

  boolean isReleased();

  /** Runs the action, unless another thread has begun, and logs what it throws. */
  void runHereAndLogFailure();

  /** Leaves the action to a worker. It may be called under a lock. */
  void runInBackground();
}
