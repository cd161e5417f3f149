package dev.ebbcache.cleanup;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.internal.lowmemory.LowMemory;
import dev.ebbcache.internal.lowmemory.Pause;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs actions on a thread that asked for it: all of them whatever some throw, and children before
 * their parents. It neither recurses nor needs memory, so a deep family closes in a full heap.
 */
final class ExplicitClose {
  /** How long a close waits for actions on other threads, which may hang or need its locks. */
  private static final long PATIENCE_NANOS = 5_000_000_000L;

  /** A million failures must not become one exception with a million traces. */
  private static final int MAXIMUM_SUPPRESSED = 16;

  private static final BiConsumer<Throwable, Throwable> SUPPRESS = ExplicitClose::suppress;

  private ExplicitClose() {}

  /** Closes an action and its descendants. */
  static void close(HeldAction root) {
    close(root, System.nanoTime());
  }

  private static void close(HeldAction root, long start) {
    Throwable failure = null;
    if (!root.beginClose()) {
      rethrow(runIfReleased(root, null));
      return;
    }
    // Waiting stops for good once it has timed out, or at a child whose action or close is further
    // up this thread's own stack.
    boolean mayWait = true;
    HeldAction current = root;
    for (int depth = 0; depth >= 0; ) {
      HeldAction child = current.takeChild();
      if (child == null) {
        mayWait = mayWait && awaitChildren(current, start);
        if (current.endClose()) {
          failure = runIfReleased(current, failure);
        }
        depth--;
        if (depth >= 0) {
          current = requireNonNull(current.parent);
        }
      } else if (child.beginClose()) {
        depth++;
        current = child;
      } else {
        mayWait = mayWait && !child.isOnThisThread();
        failure = runIfReleased(child, failure);
      }
    }
    rethrow(failure);
  }

  /** Closes everything in a table that takes no more registrations. */
  static void closeAll(RegistrationTable table) {
    Throwable failure = null;
    long start = System.nanoTime();
    while (true) {
      boolean underWay = false;
      RegistrationTable.Sweep left = table.sweep();
      for (Registration next = left.next(); next != null; next = left.next()) {
        try {
          if (!next.closeBare()
              && !next.leaveIfFinished()
              && next.state instanceof HeldAction held) {
            close(held, start);
          }
        } catch (Throwable thrown) {
          failure = combine(failure, thrown);
        }
        underWay |= next.isUnderWayElsewhere();
      }
      if (!underWay || System.nanoTime() - start >= PATIENCE_NANOS) {
        break;
      }
      Pause.backOff(System.nanoTime() - start);
    }
    rethrow(failure);
  }

  private static boolean awaitChildren(HeldAction parent, long start) {
    while (parent.hasUnfinishedChildren()) {
      if (System.nanoTime() - start >= PATIENCE_NANOS) {
        return false;
      }
      Pause.backOff(System.nanoTime() - start);
    }
    return true;
  }

  private static @Nullable Throwable runIfReleased(HeldAction held, @Nullable Throwable failure) {
    try {
      if (held.isReleased()) {
        held.runHere();
      }
      return failure;
    } catch (Throwable thrown) {
      return combine(failure, thrown);
    }
  }

  @SuppressWarnings("ReferenceEquality")
  private static Throwable combine(@Nullable Throwable first, Throwable later) {
    if (first == null || first == later) {
      return later;
    }
    // Running the remaining actions matters more than recording one more failure.
    var unused = LowMemory.attempt(SUPPRESS, first, later);
    return first;
  }

  private static void suppress(Throwable first, Throwable later) {
    if (first.getSuppressed().length < MAXIMUM_SUPPRESSED) {
      first.addSuppressed(later);
    }
  }

  /** Throws the failure as it is: an action in another JVM language may throw a checked one. */
  @SuppressWarnings("unchecked")
  private static <T extends Throwable> void rethrow(@Nullable Throwable failure) throws T {
    if (failure != null) {
      throw (T) failure;
    }
  }
}
