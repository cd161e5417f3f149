package dev.ebbcache.tests.fork;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;

class ScenarioTest {
  @OnEveryJvm
  void runsOnTheChosenJdkAndCollector(Jvm jvm) {
    assertThat(jvm.scenario(Describe.class).heap("32m").run())
        .contains("feature " + jvm.feature(), jvm.collector().flag(), "-Xmx32m");
  }

  @Test
  void failsWithTheOutputOfAFailedJvm() {
    assertThatThrownBy(() -> Jvm.current().scenario(Fail.class).args("on purpose").run())
        .isInstanceOf(AssertionError.class)
        .hasMessageContainingAll(
            "status 1", "IllegalStateException: on purpose", "-Dtest=" + getClass().getName());
  }

  @Test
  void failsWhenTheDeadlinePasses() {
    Scenario scenario = Jvm.current().scenario(Hang.class).deadline(Duration.ofMillis(500));
    assertThatThrownBy(scenario::run).hasMessageContaining("still running after PT0.5S");
  }

  @Test
  void refusesAnUnknownCollector() {
    assertThatThrownBy(() -> JvmMatrix.of("jdk", "G1,CMS")).hasMessageContaining("\"CMS\"");
  }

  static final class Describe {
    public static void main(String[] args) {
      System.out.println("feature " + Runtime.version().feature());
      System.out.println(ManagementFactory.getRuntimeMXBean().getInputArguments());
    }
  }

  static final class Fail {
    public static void main(String[] args) {
      throw new IllegalStateException(args[0]);
    }
  }

  static final class Hang {
    public static void main(String[] args) throws InterruptedException {
      new CountDownLatch(1).await();
    }
  }
}
