package dev.ebbcache.internal.lowmemory;

/**
 * Code that is run once while there is memory, because its first real use may find none. A class
 * whose initializer runs out of memory is lost to the whole JVM, and so is a lambda that could not
 * be linked. A subclass is kept in a constant.
 */
public abstract class Rehearsal {
  private volatile boolean done;

  protected Rehearsal() {}

  /** Goes through the code, with no effect that outlasts it. Two threads may do so at once. */
  protected abstract void play() throws Exception;

  public final boolean isDone() {
    return done;
  }

  /** Does nothing once a run has ended. One that finds the heap full throws, and does not count. */
  public final void runOnce() {
    if (!done) {
      try {
        play();
      } catch (Exception | LinkageError e) {
        // This JVM works in some other way. That is no reason to refuse a component.
      }
      done = true;
    }
  }
}
