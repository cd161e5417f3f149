package dev.ebbcache.demo;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the demo in a JVM of its own. */
class DemoTest {
  @TempDir Path files;

  @Test
  void showsClearancesOfAllThreeStrengthsAndLeavesNoFile() throws Exception {
    try (var demo = Program.demo(files, "--seconds=10")) {
      int status = demo.awaitExit();

      assertThat(demo.output())
          .containsPattern("(?m)^ +5s .*<- memory spike$")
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
