package dev.ebbcache.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.OptionalInt;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OptionsTest {
  @Test
  void runsForTwentySecondsByDefault() {
    assertThat(Options.parse()).isEqualTo(new Options(OptionalInt.empty(), 20));
  }

  @Test
  void servingStaysUpUnlessGivenATime() {
    assertThat(Options.parse("--serve"))
        .isEqualTo(new Options(OptionalInt.of(8080), Integer.MAX_VALUE));
    assertThat(Options.parse("--seconds=5", "--serve=0"))
        .isEqualTo(new Options(OptionalInt.of(0), 5));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "serve",
        "--serve=",
        "--serve=65536",
        "--serve=-1",
        "--seconds=0",
        "--seconds=9999999999",
        "--seconds=1.5"
      })
  void aBadArgumentIsNamed(String argument) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Options.parse(argument))
        .withMessageContaining(argument);
  }
}
