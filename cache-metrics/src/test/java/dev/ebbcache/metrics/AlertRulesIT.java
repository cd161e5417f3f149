package dev.ebbcache.metrics;

import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Needs {@code promtool} on the PATH, and fails without it. */
class AlertRulesIT {
  @TempDir Path directory;

  @Test
  void theRulesAreValid() throws Exception {
    assertThat(
            promtool(
                "check", "rules", "src/main/resources/dev/ebbcache/metrics/prometheus-alerts.yml"))
        .contains("SUCCESS: 7 rules found");
  }

  @Test
  void eachAlertFiresWhenItShouldAndIsQuietOtherwise() throws Exception {
    assertThat(promtool("test", "rules", "src/test/resources/prometheus-alerts-test.yml"))
        .contains("SUCCESS");
  }

  private String promtool(String... arguments) throws Exception {
    List<String> command = new ArrayList<>(List.of("promtool"));
    command.addAll(List.of(arguments));
    Path output = directory.resolve("output");
    Process process =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    try {
      assertThat(process.waitFor(2, MINUTES)).isTrue();
      assertThat(process.exitValue()).as(Files.readString(output)).isZero();
      return Files.readString(output);
    } finally {
      process.destroyForcibly();
    }
  }
}
