package dev.ebbcache.cleanup;

import static java.util.Objects.requireNonNull;

import java.lang.ref.Reference;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A guard is the owner of its own registration, and each use is a hold on the action. */
final class ResourceGuard<T> implements Guard<T> {
  private final T resource;
  private final HeldAction held;

  ResourceGuard(Registrar registrar, T resource, long bytes, Consumer<? super T> release) {
    this.resource = requireNonNull(resource, "resource");
    requireNonNull(release, "release");
    this.held = registrar.registerHeld(this, bytes, new Release<>(resource, release), null);
  }

  @Override
  public <R extends @Nullable Object> R use(Function<? super T, ? extends R> function) {
    requireNonNull(function, "function");
    if (!held.tryHold()) {
      throw new IllegalStateException(this + " is closed");
    }
    try {
      return function.apply(resource);
    } finally {
      if (held.release()) {
        held.runHereAndLogFailure();
      }
      // Compiled code needs the guard only for its two fields. Were it collected before the hold
      // was taken, this use would find it closed.
      Reference.reachabilityFence(this);
    }
  }

  @Override
  public Cleanup registerChild(Object owner, long bytes, Runnable action) {
    try {
      return held.registration.registerChild(owner, bytes, action);
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  @Override
  public void close() {
    try {
      ExplicitClose.close(held);
    } finally {
      // Were the guard collected on the way in, this close would be reported as a leak.
      Reference.reachabilityFence(this);
    }
  }

  @Override
  public String toString() {
    return "Guard of " + held.registration.registrar.lane.label();
  }

  /** A guard's action. A leak report looks through it, to name the user's function. */
  record Release<T>(T resource, Consumer<? super T> function) implements Runnable {
    @Override
    public void run() {
      function.accept(resource);
    }
  }
}
