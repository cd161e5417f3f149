package dev.ebbcache.internal.cleanup;

/**
 * A resource with one keeper and any number of borrowers, freed when all have let go. The keeper
 * lets go by {@link #retire} and a release, or by dropping this object.
 */
public final class SharedResource<T> {
  private final T resource;
  private final Holds holds;

  /** Registers the action, also on a closed drainer. Throws if the cleaner is closed. */
  public SharedResource(EmbeddedCleaner cleaner, T resource, Runnable action) {
    this.resource = resource;
    this.holds = cleaner.registerShared(this, action);
  }

  public T resource() {
    return resource;
  }

  /** Takes a borrower's hold, unless the resource has been retired or its cleaner closed. */
  public boolean tryHold() {
    return holds.tryHold();
  }

  /** Refuses further borrowers. One caller gets true, and with it the keeper's hold to release. */
  public boolean retire() {
    return holds.takeOwnersHold();
  }

  /** Releases a hold. If it was the last, runs the action on this thread and logs its failure. */
  public void release() {
    if (holds.release()) {
      holds.runHereAndLogFailure();
    }
  }

  /** Releases a hold, and leaves the action to a worker. It may be called under a lock. */
  public void releaseInBackground() {
    if (holds.release()) {
      holds.runInBackground();
    }
  }

  /** Releases a hold. If it was the last, returns true, and {@link #runIfReleased} must follow. */
  public boolean releaseWithoutRunning() {
    return holds.release();
  }

  public boolean isReleased() {
    return holds.isReleased();
  }

  /** Runs the action on this thread, if no hold is left and no other thread has begun. */
  public void runIfReleased() {
    if (holds.isReleased()) {
      holds.runHereAndLogFailure();
    }
  }
}
