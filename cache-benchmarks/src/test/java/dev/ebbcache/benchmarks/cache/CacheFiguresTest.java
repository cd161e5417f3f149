package dev.ebbcache.benchmarks.cache;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import org.junit.jupiter.api.Test;

class CacheFiguresTest {
  private final StringWriter console = new StringWriter();

  @Test
  void printsAFigureForEachContenderAndTheRatio() {
    assertThat(run("--only=empty_bytes")).as(console.toString()).isZero();
    assertThat(console.toString())
        .containsPattern(
            "Bytes an empty cache( \\| [1-9][\\d,]{2,}\\.\\d){3} \\| \\d+\\.\\d\\d \\|");
  }

  @Test
  void refusesABaselineThatIsNoJar() {
    assertThat(run("--baseline=pom.xml")).isEqualTo(2);
    assertThat(console.toString()).contains("--baseline pom.xml cannot be read");
  }

  private int run(String option) {
    PrintWriter writer = new PrintWriter(console, true);
    return CacheFigures.commandLine().setOut(writer).setErr(writer).execute(option);
  }
}
