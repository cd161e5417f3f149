package dev.ebbcache.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.openjdk.jmh.runner.options.CommandLineOptionException;

class RoundsTest {
  @Test
  void leavesTheOtherArgumentsToJmh() throws Exception {
    assertThat(Rounds.parse("read", "--rounds", "12", "-f", "1"))
        .isEqualTo(new Rounds(12, List.of("read", "-f", "1")));
    assertThat(Rounds.parse("read")).isEqualTo(new Rounds(1, List.of("read")));
  }

  @Test
  void namesACountThatIsMissingOrNotPositive() {
    assertThatThrownBy(() -> Rounds.parse("--rounds", "0"))
        .isInstanceOf(CommandLineOptionException.class)
        .hasMessage("--rounds takes a number from 1 to 9999, not \"0\"");
    assertThatThrownBy(() -> Rounds.parse("read", "--rounds"))
        .isInstanceOf(CommandLineOptionException.class)
        .hasMessageEndingWith("not \"\"");
  }
}
