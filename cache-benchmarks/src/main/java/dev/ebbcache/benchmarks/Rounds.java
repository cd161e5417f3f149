package dev.ebbcache.benchmarks;

import java.util.ArrayList;
import java.util.List;
import org.openjdk.jmh.runner.options.CommandLineOptionException;

/**
 * How often to repeat a whole JMH run, and the arguments that are left for JMH.
 *
 * <p>JMH runs all the forks of one contender before it starts on the next, so a host whose speed
 * drifts favours one of them. In short rounds they take turns.
 */
record Rounds(int count, List<String> jmhArguments) {
  private static final String OPTION = "--rounds";

  static Rounds parse(String... arguments) throws CommandLineOptionException {
    List<String> rest = new ArrayList<>(List.of(arguments));
    int at = rest.indexOf(OPTION);
    if (at < 0) {
      return new Rounds(1, rest);
    }
    rest.remove(at);
    String count = at < rest.size() ? rest.remove(at) : "";
    if (!count.matches("[1-9][0-9]{0,3}")) {
      throw new CommandLineOptionException(
          OPTION + " takes a number from 1 to 9999, not \"" + count + "\"");
    }
    return new Rounds(Integer.parseInt(count), rest);
  }
}
