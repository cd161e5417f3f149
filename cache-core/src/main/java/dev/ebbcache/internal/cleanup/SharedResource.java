package dev.ebbcache.internal.cleanup;

/**
 * A resource with one keeper and any number of borrowers, freed when all have let go. The keeper
 * lets go by {@link #retire} and a release, or by dropping this object.
 */
public final class SharedResource<T> {
  private final T resource;
  private final HeldAction held;

  /** Registers the action, also on a closed drainer. Throws if the registry is closed. */
  public SharedResource(Registry registry, T resource, Runnable action) {
    this.resource = resource;
    this.held = registry.addHeld(this, 0, action, null, null);
  }

  public T resource() {
    return resource;
  }

  /** Takes a borrower's hold, unless the resource has been retired or its registry closed. */
  public boolean tryHold() {
    return held.tryHold();
  }

  /** Refuses further borrowers. One caller gets true, and with it the keeper's hold to release. */
  public boolean retire() {
    return held.takeOwnersHold();
  }

  /** Releases a hold. If it was the last, runs the action on this thread and logs its failure. */
  public void release() {
    if (held.release()) {
      held.runHereAndLogFailure();
    }
  }

  /** Releases a hold, and leaves the action to a worker. It may be called under a lock. */
  public void releaseInBackground() {
    if (held.release()) {
      held.registration().registry().lane().submit(held);
    }
  }

  /** Releases a hold. If it was the last, returns true, and {@link #runIfReleased} must follow. */
  public boolean releaseWithoutRunning() {
    return held.release();
  }

  public boolean isReleased() {
    return held.isReleased();
  }

  /** Runs the action on this thread, if no hold is left and no other thread has begun. */
  public void runIfReleased() {
    if (held.isReleased()) {
      held.runHereAndLogFailure();
    }
  }
}
