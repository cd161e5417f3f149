package dev.ebbcache.internal.lowmemory;

import java.lang.invoke.MethodHandles;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * Runs steps that may find the heap or the stack full.
 *
 * <p>A step must be a constant, and gets what it works on as arguments. A lambda written at the
 * call would be allocated there, and linked at its first use; if that finds no memory, the call
 * fails for good.
 */
public final class LowMemory {
  static {
    initialize(MethodHandles.lookup(), Pause.class);
  }

  private static final long PAUSE_NANOS = 10_000_000;

  /** Each failed attempt costs a full collection. */
  private static final long RETRY_NANOS = 100_000_000;

  /** Far more than a log line takes, since the application competes for it. */
  private static final long AMPLE_BYTES = Math.min(16 << 20, Runtime.getRuntime().maxMemory() / 4);

  private LowMemory() {}

  /** A step with three arguments. */
  public interface Step<T, A, B> {
    void run(T target, A first, B second);
  }

  /**
   * Runs a step whose lack of heap or stack must not reach the caller, as when it follows a write
   * that has happened. Returns whether the step ran to its end. Any other failure is thrown.
   */
  public static <T> boolean attempt(Consumer<T> step, T target) {
    try {
      step.accept(target);
      return true;
    } catch (VirtualMachineError e) {
      return false;
    }
  }

  /** As {@link #attempt(Consumer, Object)}. */
  public static <T, A> boolean attempt(BiConsumer<T, A> step, T target, A argument) {
    try {
      step.accept(target, argument);
      return true;
    } catch (VirtualMachineError e) {
      return false;
    }
  }

  /** As {@link #attempt(Consumer, Object)}. */
  public static <T, A, B> boolean attempt(Step<T, A, B> step, T target, A first, B second) {
    try {
      step.run(target, first, second);
      return true;
    } catch (VirtualMachineError e) {
      return false;
    }
  }

  /**
   * Runs a background task's step. If the heap is full, rests a while and returns false, and the
   * task is to submit itself again. A stack overflow is thrown, since it would only come again.
   */
  public static <T> boolean attemptOrRest(Consumer<T> step, T target) {
    try {
      step.accept(target);
      return true;
    } catch (OutOfMemoryError e) {
      Pause.park(RETRY_NANOS);
      return false;
    }
  }

  /** Adds to a statistic, or loses the amount if a contended adder has no memory to grow. */
  public static void count(LongAdder adder, long amount) {
    try {
      adder.add(amount);
    } catch (OutOfMemoryError e) {
      // What was counted has happened, and must not seem to fail.
    }
  }

  /**
   * Initializes classes whose first use may find the heap full. One whose initializer fails is lost
   * for good. A class that is part of building a component calls this from its own initializer.
   */
  public static void initialize(MethodHandles.Lookup caller, Class<?>... classes) {
    try {
      for (Class<?> type : classes) {
        caller.ensureInitialized(type);
      }
    } catch (IllegalAccessException e) {
      throw new IllegalArgumentException("The caller must have access to each class", e);
    }
  }

  /** Gives other threads a moment to let go of memory. An interrupt stays set. */
  public static void pause() {
    Pause.park(PAUSE_NANOS);
  }

  /** Garbage counts as used, so "false" is sure and "true" only just after a collection. */
  public static boolean isHeapFull() {
    Runtime runtime = Runtime.getRuntime();
    return runtime.maxMemory() - runtime.totalMemory() + runtime.freeMemory() < AMPLE_BYTES;
  }
}
