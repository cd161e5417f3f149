package dev.ebbcache.internal.option;

import dev.ebbcache.internal.log.LogText;
import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The options in one of Caffeine's spec strings, such as {@code
 * maximumSize=500,expireAfterWrite=5m}; null where one is absent. Caffeine's own parser does not
 * show what it has read.
 *
 * <p>{@code softValues} and {@code recordStats} are checked and not kept, as every soft cache does
 * both.
 */
public record CacheSpec(
    @Nullable Integer initialCapacity,
    @Nullable Long maximumSize,
    @Nullable Long maximumWeight,
    @Nullable Duration expireAfterWrite,
    @Nullable Duration expireAfterAccess,
    @Nullable Duration refreshAfterWrite,
    boolean weakKeys,
    boolean weakValues) {

  /** Reads a spec, and throws {@link IllegalArgumentException} for its first bad option. */
  public static CacheSpec parse(String spec) {
    return parse(
        spec,
        problem -> {
          throw new IllegalArgumentException(problem);
        });
  }

  /** Reads the good options of a spec, and tells {@code problems} what is wrong with each other. */
  public static CacheSpec parse(String spec, Consumer<String> problems) {
    Parser parser = new Parser();
    for (String option : Options.notNull("spec", spec).split(",", -1)) {
      try {
        if (!option.isBlank()) {
          parser.read(option);
        }
      } catch (IllegalArgumentException e) {
        problems.accept("Bad spec option " + LogText.quote(option.strip()) + ": " + e.getMessage());
      }
    }
    return parser.spec();
  }

  private static final class Parser {
    private static final Pattern NUMBER = Pattern.compile("[+-]?\\d([\\d_]*\\d)?");
    private static final Pattern NUMBER_AND_UNIT = Pattern.compile("(" + NUMBER + ")([dhmsDHMS])");

    private static final Map<String, String> EXCLUDES =
        Map.of(
            "maximumSize", "maximumWeight",
            "maximumWeight", "maximumSize",
            "weakValues", "softValues",
            "softValues", "weakValues");

    private final Map<String, Object> values = new HashMap<>();

    void read(String option) {
      String[] parts = option.split("=", -1);
      require(parts.length <= 2, "it has more than one =; options are separated by commas");
      String key = parts[0].strip();
      String text = parts.length == 2 ? parts[1].strip() : "";
      Object value =
          switch (key) {
            case "initialCapacity" -> (int) number(text, Integer.MAX_VALUE);
            case "maximumSize", "maximumWeight" -> number(text, Long.MAX_VALUE);
            case "expireAfterWrite", "expireAfterAccess", "refreshAfterWrite" -> duration(text);
            case "weakKeys", "weakValues", "softValues", "recordStats" -> {
              require(parts.length == 1, "it takes no value");
              yield true;
            }
            default ->
                throw new IllegalArgumentException(
                    "the options are initialCapacity, maximumSize, maximumWeight,"
                        + " expireAfterWrite, expireAfterAccess, refreshAfterWrite, weakKeys,"
                        + " weakValues, softValues and recordStats");
          };
      require(
          !(key.equals("refreshAfterWrite") && value.equals(Duration.ZERO)), "it must be positive");
      require(!values.containsKey(key), key + " is given twice");
      require(
          !values.containsKey(EXCLUDES.get(key)),
          "it cannot be combined with " + EXCLUDES.get(key));
      values.put(key, value);
    }

    CacheSpec spec() {
      return new CacheSpec(
          (Integer) values.get("initialCapacity"),
          (Long) values.get("maximumSize"),
          (Long) values.get("maximumWeight"),
          (Duration) values.get("expireAfterWrite"),
          (Duration) values.get("expireAfterAccess"),
          (Duration) values.get("refreshAfterWrite"),
          values.containsKey("weakKeys"),
          values.containsKey("weakValues"));
    }

    private static long number(String text, long most) {
      String expected = "it needs a whole number from 0 to " + most;
      require(NUMBER.matcher(text).matches(), expected);
      try {
        long number = Long.parseLong(text.replace("_", ""));
        require(number >= 0 && number <= most, expected);
        return number;
      } catch (NumberFormatException e) {
        throw new IllegalArgumentException(expected, e);
      }
    }

    private static Duration duration(String text) {
      Matcher simple = NUMBER_AND_UNIT.matcher(text);
      if (simple.matches()) {
        TimeUnit unit =
            switch (text.charAt(text.length() - 1)) {
              case 'd', 'D' -> TimeUnit.DAYS;
              case 'h', 'H' -> TimeUnit.HOURS;
              case 'm', 'M' -> TimeUnit.MINUTES;
              default -> TimeUnit.SECONDS;
            };
        // Through TimeUnit, which saturates where Duration would overflow.
        return Duration.ofNanos(unit.toNanos(number(simple.group(1), Long.MAX_VALUE)));
      }
      try {
        Duration duration = Duration.parse(text);
        require(!duration.isNegative(), "it must not be negative");
        return duration;
      } catch (DateTimeParseException e) {
        throw new IllegalArgumentException(
            "it needs a whole number followed by d, h, m or s, or an ISO-8601 duration such as"
                + " PT0.5S",
            e);
      }
    }

    private static void require(boolean condition, String problem) {
      if (!condition) {
        throw new IllegalArgumentException(problem);
      }
    }
  }
}
