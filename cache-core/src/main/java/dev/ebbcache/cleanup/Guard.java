package dev.ebbcache.cleanup;

import static java.util.Objects.requireNonNull;

import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A resource that cannot be freed while it is in use, neither by the collector nor by a racing
 * {@link #close}. The guard is its own owner: if it is dropped unclosed, the resource is freed in
 * the background and counted as a leak.
 *
 * <p>Uses take no lock. They may nest and may run on many threads at once, so a resource that is
 * not thread-safe still needs a lock of its own. Applications should not implement this interface,
 * as it may gain methods.
 *
 * @param <T> the type of the resource
 * @see ResourceCleaner#guard(Object, Consumer)
 */
public interface Guard<T> extends Cleanup {

  /**
   * Applies a function to the resource on this thread. The resource is not freed until the function
   * returns, and must not be kept beyond that. What the function throws reaches the caller.
   *
   * @param <R> the type of the result
   * @param function what to do with the resource
   * @return the function's result
   * @throws IllegalStateException if the guard or its cleaner has been closed
   */
  <R extends @Nullable Object> R use(Function<? super T, ? extends R> function);

  /**
   * Does the same as {@link #use}, for work that has no result.
   *
   * @param work what to do with the resource
   * @throws IllegalStateException if the guard or its cleaner has been closed
   */
  default void run(Consumer<? super T> work) {
    requireNonNull(work, "work");
    var unused =
        use(
            resource -> {
              work.accept(resource);
              return resource;
            });
  }

  /**
   * Refuses further uses, and frees the resource on this thread as {@link Cleanup#close} does. If
   * uses are in progress it does not wait: the last of them frees the resource as it ends, on its
   * own thread, and a failure is then logged and counted rather than thrown. Children are closed at
   * once all the same: a use protects only the guard's own resource.
   */
  @Override
  void close();
}
