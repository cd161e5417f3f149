package dev.ebbcache.metrics;

import dev.ebbcache.internal.log.LogText;
import java.util.Locale;

/** The values of the {@code kind} tag. A name must be unique only within its kind. */
enum Kind {
  /** Weak maps, sets and interners. */
  MAP,
  /** Soft and resource caches: one kind, since {@code cache.*} tells caches apart by name alone. */
  CACHE,
  CLEANER,
  BUDGET,
  DRAINER;

  String tagValue() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** A component of this kind, as a log line calls it. */
  String label(String name) {
    return tagValue() + " " + LogText.quote(name);
  }
}
