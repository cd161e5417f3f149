package dev.ebbcache.internal.cleanup;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.internal.drain.CleanerLane;
import java.lang.ref.Cleaner.Cleanable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A cleaner inside another component, whose lane it shares. Its actions are this library's own, so
 * it does not check them, and takes them on a closed drainer too.
 */
public abstract class EmbeddedCleaner {
  private static volatile @Nullable Factory factory;

  /** Called when the builder's class is initialized, as no public method may offer this. */
  public static void install(Factory factory) {
    EmbeddedCleaner.factory = factory;
  }

  /**
   * Builds one.
   *
   * @param builder a {@code ResourceCleaner.Builder}, whose name and drainer do not apply
   * @param callers the classes between the user and the cleaner, which a leak's site leaves out
   */
  public static EmbeddedCleaner build(Object builder, CleanerLane lane, List<Class<?>> callers) {
    return requireNonNull(factory).build(builder, lane, callers);
  }

  /** Registers an action that runs when it is cleaned or its owner dies. */
  public abstract Cleanable registerTrusted(Object owner, Runnable action);

  /** Registers an action that runs when its last hold is released. The owner has the first. */
  public abstract Holds registerShared(Object owner, Runnable action);

  public abstract long outstandingCount();

  /** How many owners have died unclosed. */
  public abstract long collectedCount();

  /**
   * Refuses new registrations, runs every outstanding action on this thread, and waits a bounded
   * time for those that other threads are running. Throws what the first failed action threw.
   */
  public abstract void close();

  /** See {@link EmbeddedCleaner#build}. */
  public interface Factory {
    EmbeddedCleaner build(Object builder, CleanerLane lane, List<Class<?>> callers);
  }
}
