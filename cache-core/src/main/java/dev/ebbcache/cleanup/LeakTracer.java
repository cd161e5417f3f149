package dev.ebbcache.cleanup;

import static java.util.stream.Collectors.toSet;

import java.util.List;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides which registrations to trace, and records where they were made. */
final class LeakTracer {
  /** The first ones are all traced, so that a small program or a test sees its leak's site. */
  private static final int ALWAYS_TRACED = 16;

  /** After them one in 128, at random so that no pattern of calls can hide from it. */
  private static final int SAMPLE_MASK = 127;

  /** A trace takes tens of microseconds: this gap keeps them to a fraction of one percent. */
  private static final long SHORTEST_GAP_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

  private static final int MAXIMUM_FRAMES = 32;

  private static final List<Class<?>> OWN_CLASSES =
      List.of(LeakTracer.class, Registrar.class, Registration.class, ResourceGuard.class);

  private final LeakTracing level;
  private final Set<String> skippedClasses;

  // Races on these two cost an extra sample at worst.
  private int alwaysTracedLeft = ALWAYS_TRACED;
  private volatile long lastSample = System.nanoTime() - SHORTEST_GAP_NANOS;

  LeakTracer(LeakTracing level, List<Class<?>> callers) {
    this.level = level;
    this.skippedClasses =
        Stream.concat(OWN_CLASSES.stream(), callers.stream()).map(Class::getName).collect(toSet());
  }

  /** Returns the caller's stack if this registration is to be traced. */
  @Nullable List<StackTraceElement> sample() {
    boolean traced = level == LeakTracing.SAMPLED ? isSampled() : level == LeakTracing.ALL;
    return traced ? trace() : null;
  }

  private boolean isSampled() {
    if (alwaysTracedLeft > 0) {
      alwaysTracedLeft--;
      return true;
    }
    if ((ThreadLocalRandom.current().nextInt() & SAMPLE_MASK) != 0) {
      return false;
    }
    long now = System.nanoTime();
    if (now - lastSample < SHORTEST_GAP_NANOS) {
      return false;
    }
    lastSample = now;
    return true;
  }

  // A Throwable would be cheaper, but it holds the class of every frame, and so their loaders.
  private List<StackTraceElement> trace() {
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames
                    .dropWhile(frame -> skippedClasses.contains(frame.getClassName()))
                    .limit(MAXIMUM_FRAMES)
                    .map(StackWalker.StackFrame::toStackTraceElement)
                    .toList());
  }
}
