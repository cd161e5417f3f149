package dev.ebbcache.tests.soak;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Maps;
import dev.ebbcache.RemovalCause;
import dev.ebbcache.RemovalListener;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ToLongFunction;

/** A listener that counts what it hears, and then misbehaves. */
final class RemovalLedger implements RemovalListener<Object, Object> {
  private final Map<RemovalCause, AtomicLong> heard =
      Maps.toMap(Arrays.asList(RemovalCause.values()), cause -> new AtomicLong());
  private final AtomicLong thrown = new AtomicLong();

  @Override
  public void onRemoval(Object key, Object value, RemovalCause cause) {
    heard.get(cause).incrementAndGet();
    try {
      Faults.misbehave();
    } catch (RuntimeException | Error e) {
      thrown.incrementAndGet();
      throw e;
    }
  }

  static long total(ToLongFunction<RemovalCause> removals) {
    return Arrays.stream(RemovalCause.values()).mapToLong(removals).sum();
  }

  /** A report may be lost only to a heap that stays full, and must then be counted as a failure. */
  void assertHeard(ToLongFunction<RemovalCause> removals, long failedTasks) {
    for (RemovalCause cause : RemovalCause.values()) {
      assertThat(heard.get(cause).get())
          .as("%s removals heard", cause)
          .isLessThanOrEqualTo(removals.applyAsLong(cause));
    }
    long unheard = total(removals) - total(cause -> heard.get(cause).get());
    assertThat(unheard)
        .as("removals neither heard nor counted as failures")
        .isLessThanOrEqualTo(failedTasks - thrown.get());
  }
}
