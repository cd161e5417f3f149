package dev.ebbcache.internal.drain;

import org.jspecify.annotations.Nullable;

/** The base of tasks that need no other superclass. */
public abstract class LinkedTask implements Task {
  private @Nullable Task next;

  protected LinkedTask() {}

  public static Task of(Runnable action) {
    return new LinkedTask() {
      @Override
      public void run() {
        action.run();
      }
    };
  }

  @Override
  public final @Nullable Task next() {
    return next;
  }

  @Override
  public final void setNext(@Nullable Task next) {
    this.next = next;
  }
}
