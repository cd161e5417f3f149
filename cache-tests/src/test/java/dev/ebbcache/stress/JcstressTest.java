package dev.ebbcache.stress;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.tests.fork.Jvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;
import org.openjdk.jcstress.JCStress;
import org.openjdk.jcstress.Options;
import org.openjdk.jcstress.infra.Status;
import org.openjdk.jcstress.infra.collectors.DiskReadCollector;
import org.openjdk.jcstress.infra.collectors.InProcessCollector;
import org.openjdk.jcstress.infra.collectors.TestResult;

/** Runs the jcstress tests whose names match the system property {@code ebb.stress}, or all. */
@Tag("slow")
@Tag("jcstress")
@Isolated // The two actors of a race need a core each.
class JcstressTest {
  /** Tiered compilation takes each fork through the interpreter, C1 and C2 in a single run. */
  private static final String SHORT_RUN =
      "-iters 1 -time %d -jvmArgs -XX:+TieredCompilation -sc false -af NONE -pth false -strideCount 4"
          .formatted(Integer.getInteger("ebb.stress.millis", 600));

  private static final String LONG_RUN = "-m quick";

  @Test
  void noRaceHasAForbiddenOutcome() throws IOException {
    boolean longRun = Boolean.getBoolean("ebb.stress.long");
    String output =
        Jvm.current()
            .scenario(Run.class)
            .directory(Files.createDirectories(Path.of("target", "jcstress")))
            .args("-t", System.getProperty("ebb.stress", ".*"))
            .args((longRun ? LONG_RUN : SHORT_RUN).split(" "))
            .deadline(longRun ? Duration.ofDays(1) : Duration.ofMinutes(20))
            .run();
    System.out.println(output.substring(output.lastIndexOf(Run.SUMMARY)));
  }

  /** jcstress throws on a forbidden outcome, but ends normally when a test never ran. */
  static final class Run {
    static final String SUMMARY = "jcstress outcomes";

    public static void main(String[] args) throws Exception {
      Options options = new Options(args);
      assertThat(options.parse()).as("jcstress accepts its options").isTrue();
      JCStress jcstress = new JCStress(options);
      assertThat(jcstress.getTests()).as("tests matching %s", options.getTestFilter()).isNotEmpty();
      jcstress.run();

      Map<String, Map<String, Long>> outcomes = new TreeMap<>();
      for (TestResult result : results(options).getTestResults()) {
        assertThat(result.status()).as(result.getName()).isEqualTo(Status.NORMAL);
        assertThat(result.getTotalCount()).as("samples of %s", result.getName()).isPositive();
        Map<String, Long> counts =
            outcomes.computeIfAbsent(result.getName(), name -> new TreeMap<>());
        result
            .getStateKeys()
            .forEach(state -> counts.merge(state, result.getCount(state), Long::sum));
      }
      assertThat(outcomes).as("tests that ran").containsOnlyKeys(jcstress.getTests());
      System.out.println(SUMMARY);
      outcomes.forEach((name, counts) -> System.out.println("  " + name + " " + counts));
    }

    private static InProcessCollector results(Options options)
        throws IOException, ClassNotFoundException {
      InProcessCollector results = new InProcessCollector();
      DiskReadCollector file = new DiskReadCollector(options.getResultFile(), results);
      try {
        file.dump();
      } finally {
        file.close();
      }
      return results;
    }
  }
}
