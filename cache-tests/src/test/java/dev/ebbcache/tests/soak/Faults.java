package dev.ebbcache.tests.soak;

import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;

/** Makes callbacks misbehave, and keeps the first thing that went wrong for any other reason. */
final class Faults {
  // Made once, without stack traces or suppression, so that a full heap can still throw them.
  @SuppressWarnings("StaticAssignmentOfThrowable")
  private static final RuntimeException EXCEPTION = new InjectedException();

  @SuppressWarnings("StaticAssignmentOfThrowable")
  private static final Error ERROR = new InjectedError();

  private final AtomicReference<Throwable> firstViolation = new AtomicReference<>();
  private final AtomicLong outOfMemoryErrors = new AtomicLong();

  /** Now and then throws, or interrupts this thread. It allocates nothing. */
  static void misbehave() {
    switch (ThreadLocalRandom.current().nextInt(300)) {
      case 0 -> throw EXCEPTION;
      case 1 -> throw ERROR;
      case 2 -> Thread.currentThread().interrupt();
      default -> {}
    }
  }

  /**
   * Takes what a call threw: a violation, unless it stems from an injected fault or a full heap.
   */
  void caught(Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof OutOfMemoryError) {
        outOfMemoryErrors.incrementAndGet();
        return;
      }
      if (cause instanceof InjectedException || cause instanceof InjectedError) {
        return;
      }
    }
    firstViolation.compareAndSet(null, failure);
  }

  /** Makes a check ahead of time, so that it can be recorded as broken on a full heap. */
  Invariant invariant(String statement) {
    AssertionError violation = new AssertionError("Did not hold: " + statement);
    return holds -> {
      if (!holds) {
        firstViolation.compareAndSet(null, violation);
      }
    };
  }

  void assertNoViolation() {
    if (firstViolation.get() != null) {
      throw new AssertionError("A contract was broken during the soak", firstViolation.get());
    }
  }

  long outOfMemoryErrors() {
    return outOfMemoryErrors.get();
  }

  interface Invariant {
    void check(boolean holds);
  }

  private static final class InjectedException extends RuntimeException {
    private static final long serialVersionUID = 1;

    InjectedException() {
      super("injected by the soak", null, false, false);
    }
  }

  private static final class InjectedError extends Error {
    private static final long serialVersionUID = 1;

    InjectedError() {
      super("injected by the soak", null, false, false);
    }
  }
}
