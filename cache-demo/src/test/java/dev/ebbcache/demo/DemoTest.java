package dev.ebbcache.demo;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.testing.Waiting;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the demo in a JVM of its own. */
class DemoTest {
  @TempDir Path files;

  @Test
  @Tag("slow")
  void showsClearancesOfAllThreeStrengthsAndLeavesNoFile() throws Exception {
    try (var demo = Program.demo(files, "--seconds=10")) {
      int status = demo.awaitExit();

      assertThat(demo.output())
          .containsPattern("(?m)^ +1s .*<- tiles get busy")
          .containsPattern("(?m)^ +5s .*<- memory spike$")
          .containsPattern("reports went from \\d+ to \\d+ MB and tiles from \\d+ to \\d+ MB")
          .containsPattern("(?m)^ +tiles +\\d+ +\\w+ +[\\d.]+ ms( +\\d+%){3}$")
          .containsPattern("(?m)^ +10s ")
          .containsPattern("(?m)^ +weak +[1-9]")
          .containsPattern("(?m)^ +soft +[1-9]")
          .containsPattern("(?m)^ +phantom +[1-9]")
          .containsPattern("(?m)^ +leaked +[1-9]")
          .containsPattern("(?m)^ +[1-9]\\d* +from dev.ebbcache.demo.Traffic.visit")
          .doesNotContain("OutOfMemoryError");
      assertThat(status).isZero();
      assertThat(files).isEmptyDirectory();
    }
  }

  @Test
  @Tag("slow")
  void memoryMovesFromTheCacheThatSavesNothingToTheOneThatSavesMuch() throws Exception {
    try (var demo = Program.demo(files, "--serve=0", "--seconds=600")) {
      URI address = demo.awaitAddress("Open http://");
      awaitLarger(address, "reports", 4, "tiles");

      assertThat(Http.send("POST", address.resolve("shift")).statusCode()).isEqualTo(200);

      // Far beyond six to one, which a split by the number of requests would give.
      awaitLarger(address, "tiles", 20, "reports");
      demo.stop();
    }
  }

  private static void awaitLarger(URI demo, String larger, int times, String smaller) {
    Waiting.untilAsserted(
        () -> {
          String scrape = Http.send("GET", demo.resolve("metrics")).body();
          assertThat(bytesOf(larger, scrape)).isGreaterThan(times * bytesOf(smaller, scrape));
        });
  }

  private static double bytesOf(String cache, String scrape) {
    Matcher series =
        Pattern.compile("(?m)^ebb_sizing_used_bytes\\{component=\"" + cache + "\".* (\\S+)$")
            .matcher(scrape);
    assertThat(series.find()).as(cache).isTrue();
    return Double.parseDouble(series.group(1));
  }

  @Test
  void leavesNoFileWhenStoppedInTheMidstOfTrouble() throws Exception {
    try (var demo = Program.demo(files, "--serve=0")) {
      URI address = demo.awaitAddress("Open http://");
      for (String button : new String[] {"stick", "leak", "spike"}) {
        assertThat(Http.send("POST", address.resolve(button)).statusCode()).isEqualTo(200);
      }
      assertThat(files).isNotEmptyDirectory();

      demo.stop();

      assertThat(demo.output()).contains("all are deleted");
      assertThat(files).isEmptyDirectory();
    }
  }

  @Test
  void aPortInUseIsNamed() throws Exception {
    try (var taken = new ServerSocket(0, 0, InetAddress.getAllByName("127.0.0.1")[0]);
        var demo = Program.demo(files, "--serve=" + taken.getLocalPort())) {
      assertThat(demo.awaitExit()).isEqualTo(2);
      assertThat(demo.output()).contains("Cannot listen on port " + taken.getLocalPort());
      assertThat(files).isEmptyDirectory();
    }
  }
}
