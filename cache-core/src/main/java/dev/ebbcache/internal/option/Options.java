package dev.ebbcache.internal.option;

import dev.ebbcache.internal.log.LogText;
import java.time.Duration;
import java.util.Objects;

/** Each check returns the value it accepts, or names the option, the value and what is allowed. */
public final class Options {
  /** About 146 years: far enough that adding it to a nanosecond clock still compares correctly. */
  public static final long MAXIMUM_NANOS = Long.MAX_VALUE / 2;

  private static final Duration MAXIMUM_DURATION = Duration.ofNanos(MAXIMUM_NANOS);

  private Options() {}

  public static String name(String name) {
    if (notNull("name", name).isBlank()) {
      throw invalid("name", LogText.quote(name), "not be blank");
    }
    return name;
  }

  public static <T> T notNull(String option, T value) {
    return Objects.requireNonNull(value, () -> option + " must not be null");
  }

  public static long positive(String option, long value) {
    if (value <= 0) {
      throw invalid(option, value, "be positive");
    }
    return value;
  }

  public static long nonNegative(String option, long value) {
    if (value < 0) {
      throw invalid(option, value, "be zero or positive");
    }
    return value;
  }

  public static int between(String option, int value, int least, int most) {
    if (value < least || value > most) {
      throw invalid(option, value, "be from " + least + " to " + most);
    }
    return value;
  }

  public static double share(String option, double value) {
    if (Double.isNaN(value) || value < 0 || value > 1) {
      throw invalid(option, value, "be from 0 to 1");
    }
    return value;
  }

  public static long positiveNanos(String option, Duration value) {
    if (notNull(option, value).isNegative() || value.isZero()) {
      throw invalid(option, value, "be positive");
    }
    return nonNegativeNanos(option, value);
  }

  public static long nonNegativeNanos(String option, Duration value) {
    if (notNull(option, value).isNegative()) {
      throw invalid(option, value, "be zero or positive");
    }
    return value.compareTo(MAXIMUM_DURATION) >= 0 ? MAXIMUM_NANOS : value.toNanos();
  }

  /** Returns the exception to throw for a value that does not meet {@code requirement}. */
  public static IllegalArgumentException invalid(String option, Object value, String requirement) {
    return new IllegalArgumentException(option + " must " + requirement + ", but was " + value);
  }

  /** Returns the exception to throw for two options that exclude each other. */
  public static IllegalStateException conflict(String option, String other, String why) {
    return new IllegalStateException(option + " cannot be combined with " + other + ": " + why);
  }
}
