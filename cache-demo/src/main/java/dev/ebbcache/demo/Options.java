package dev.ebbcache.demo;

import java.util.OptionalInt;

/**
 * The command line.
 *
 * @param port where to serve the live page; empty for the timed run
 * @param seconds how long the demo runs
 */
record Options(OptionalInt port, int seconds) {
  static final String USAGE = "Options: --serve[=PORT] --seconds=N";

  private static final int DEFAULT_PORT = 8080;
  private static final int DEFAULT_SECONDS = 20;

  /** Throws {@link IllegalArgumentException}, naming the argument, if one is not understood. */
  static Options parse(String... arguments) {
    OptionalInt port = OptionalInt.empty();
    OptionalInt seconds = OptionalInt.empty();
    for (String argument : arguments) {
      if (argument.equals("--serve")) {
        port = OptionalInt.of(DEFAULT_PORT);
      } else if (argument.startsWith("--serve=")) {
        port = OptionalInt.of(number(argument, 0, 65_535));
      } else if (argument.startsWith("--seconds=")) {
        seconds = OptionalInt.of(number(argument, 1, Integer.MAX_VALUE));
      } else {
        throw new IllegalArgumentException("Unknown option " + argument);
      }
    }
    return new Options(
        port, seconds.orElse(port.isPresent() ? Integer.MAX_VALUE : DEFAULT_SECONDS));
  }

  private static int number(String argument, int least, int most) {
    String digits = argument.substring(argument.indexOf('=') + 1);
    long value = digits.matches("[0-9]{1,10}") ? Long.parseLong(digits) : -1;
    if (value < least || value > most) {
      throw new IllegalArgumentException(
          argument + " needs a whole number from " + least + " to " + most);
    }
    return (int) value;
  }
}
