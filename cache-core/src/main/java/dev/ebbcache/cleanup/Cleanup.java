package dev.ebbcache.cleanup;

import java.lang.ref.Cleaner;

/**
 * An action registered with a {@link ResourceCleaner}. It runs exactly once: at {@link #close}, or
 * in the background after its owner has been collected.
 *
 * <p>A cleanup does not keep its owner alive, and is usually kept in a field of the owner. It is
 * safe for use by many threads. Applications should not implement it, as it may gain methods.
 */
public interface Cleanup extends Cleaner.Cleanable, AutoCloseable {

  /**
   * Runs the action on this thread, unless it has run or another thread has begun to close it. What
   * the action throws reaches the caller, and the action does not run again.
   *
   * <p>Children are closed first, the youngest first. If several actions fail, all still run, and
   * the first failure is thrown with up to 16 others suppressed. If a child's action is running on
   * another thread, this call waits for it, until five seconds after the call began. After that, or
   * if the call comes from the child's own action, it returns, and this action runs in the
   * background when the child has finished.
   *
   * <p>The JVM may collect an object while one of its methods is running. To be certain that a
   * close is never taken for a leak, keep the owner reachable until this call returns, with {@link
   * java.lang.ref.Reference#reachabilityFence}. A {@link Guard} does that itself.
   */
  @Override
  void close();

  /** Does the same as {@link #close}, on this thread. */
  @Override
  default void clean() {
    close();
  }

  /**
   * Registers an action that always runs before this one, and that counts no bytes.
   *
   * @param owner the object whose death makes the child's action run
   * @param action frees the child's resource; it must not refer to {@code owner}
   * @return the child
   * @throws IllegalArgumentException if the action is the owner, or holds it in a field
   * @throws IllegalStateException if this cleanup, its cleaner or the drainer is closed, or if this
   *     cleanup's owner has been collected
   * @see #registerChild(Object, long, Runnable)
   */
  default Cleanup registerChild(Object owner, Runnable action) {
    return registerChild(owner, 0, action);
  }

  /**
   * Registers an action that always runs before this one. If this cleanup's owner dies, its action
   * waits until each child has been closed or collected. In all else a child is like any
   * {@linkplain ResourceCleaner#register(Object, long, Runnable) registration}.
   *
   * @param owner the object whose death makes the child's action run
   * @param bytes what the child's resource counts against the cleaner's {@code maximumBytes}
   * @param action frees the child's resource; it must not refer to {@code owner}
   * @return the child
   * @throws IllegalArgumentException if {@code bytes} is negative, or if the action is the owner or
   *     holds it in a field
   * @throws IllegalStateException if this cleanup, its cleaner or the drainer is closed, or if this
   *     cleanup's owner has been collected
   * @throws BudgetExceededException if the bytes did not fit in time; the action has then been run
   */
  Cleanup registerChild(Object owner, long bytes, Runnable action);
}
