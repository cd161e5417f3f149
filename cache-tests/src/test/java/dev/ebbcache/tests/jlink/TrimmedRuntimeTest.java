package dev.ebbcache.tests.jlink;

import static dev.ebbcache.tests.fork.ClassPaths.locationOf;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.testing.Waiting;
import dev.ebbcache.tests.fork.Collector;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.OnEveryJvm;
import dev.ebbcache.tests.fork.Scenario;
import java.io.File;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.Logger;

/** Ebb on runtimes that cannot report garbage collections. */
class TrimmedRuntimeTest {
  @Test
  void worksInAnImageOfJavaBaseAlone(@TempDir Path directory) {
    Path image = directory.resolve("image");
    link(image);

    String output =
        scenario(new Jvm(image, Collector.G1))
            .classPath(locationOf(TrimmedRuntimeScenario.class).toString())
            .run();

    assertThat(output)
        .contains(
            "jdk.management: false", "java.management: false", "Ebb is in module dev.ebbcache");
  }

  @OnEveryJvm
  void worksWithOnlyTheStandardManagementModule(Jvm jvm) {
    assertThat(scenario(jvm).flags("--limit-modules=java.management").run())
        .contains("jdk.management: false", "java.management: true");
  }

  @Test
  void seesYoungCollectionsThatTenureTheSentinel() {
    Jvm.current()
        .with(Collector.SERIAL)
        .scenario(OnlyYoungCollections.class)
        .heap("256m")
        .flags("--limit-modules=java.base", "-XX:+AlwaysTenure")
        .run();
  }

  private static Scenario scenario(Jvm jvm) {
    return jvm.scenario(TrimmedRuntimeScenario.class).heap("128m").quickCompiler();
  }

  private static void link(Path image) {
    String modulePath =
        Stream.of(SoftCache.class, Caffeine.class, Logger.class)
            .map(type -> locationOf(type).toString())
            .collect(joining(File.pathSeparator));
    StringWriter output = new StringWriter();
    PrintWriter out = new PrintWriter(output, true);
    int status =
        ToolProvider.findFirst("jlink")
            .orElseThrow()
            .run(
                out,
                out,
                "--module-path=" + modulePath,
                "--add-modules=dev.ebbcache",
                "--output=" + image);
    assertThat(status).as("jlink: %s", output).isZero();
  }

  /** Never fills the old generation, so no sentinel is ever cleared. */
  static final class OnlyYoungCollections {
    static final SoftCache<Object, Object> CACHE = SoftCache.builder().build();
    static final byte[] HELD = new byte[32 << 20];
    static volatile byte[] garbage;

    public static void main(String[] args) {
      Waiting.until(
          () -> {
            for (int i = 0; i < 100; i++) {
              garbage = new byte[10_000];
            }
            return HeapBudget.shared().stats().estimatedApplicationBytes() >= HELD.length;
          });
    }
  }
}
