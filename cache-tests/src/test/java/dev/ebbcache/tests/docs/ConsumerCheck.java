package dev.ebbcache.tests.docs;

import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.Scenario;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Runs the README's examples from a Maven project outside the checkout. It needs the installed
 * jars, so its name keeps it out of an ordinary build; {@code .ci/run} asks for it.
 */
class ConsumerCheck {
  @TempDir Path project;

  @ParameterizedTest(name = "as a module: {0}")
  @ValueSource(booleans = {false, true})
  void theReadmeWorksForAUser(boolean modular) throws Exception {
    List<String> mainClasses = ReadmeConsumer.write(project, modular);
    compile();
    String path =
        project.resolve("target/classes")
            + File.pathSeparator
            + Files.readString(project.resolve("jars.txt"));
    for (String mainClass : mainClasses) {
      Scenario scenario =
          modular
              ? Jvm.current()
                  .scenario("--module=consumer/" + mainClass)
                  .classPath("")
                  .flags("--module-path", path)
              : Jvm.current().scenario(mainClass).classPath(path);
      scenario.directory(project).flags("-Djava.io.tmpdir=" + project).run();
    }
  }

  private void compile() throws IOException, InterruptedException {
    Path log = project.resolve("maven.log");
    Process maven =
        new ProcessBuilder(
                "mvn",
                "-B",
                "-q",
                "compile",
                "dependency:build-classpath",
                "-Dmdep.outputFile=jars.txt")
            .directory(project.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      assertThat(maven.waitFor(5, MINUTES)).as("Maven ends in time").isTrue();
      assertThat(maven.exitValue()).as("Maven's status:%n%s", Files.readString(log)).isZero();
    } finally {
      maven.destroyForcibly();
    }
  }
}
