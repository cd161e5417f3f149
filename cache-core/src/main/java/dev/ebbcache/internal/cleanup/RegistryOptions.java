package dev.ebbcache.internal.cleanup;

import dev.ebbcache.cleanup.Leak;
import dev.ebbcache.cleanup.LeakTracing;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The settings of a {@link Registry}, already validated. */
public record RegistryOptions(Budget budget, @Nullable Leaks leaks, @Nullable Executor executor) {

  /** How many bytes may be registered, and what a registration does when they are spent. */
  public record Budget(long maximumBytes, long timeoutNanos, boolean requestCollections) {
    public static final Budget UNLIMITED = new Budget(Long.MAX_VALUE, 0, false);
  }

  /**
   * How leaks are reported. Absent where an owner that dies unclosed is no leak.
   *
   * @param callers the classes between the user and the registry, which a site leaves out
   */
  public record Leaks(
      LeakTracing tracing, @Nullable Consumer<? super Leak> listener, List<Class<?>> callers) {}
}
