package dev.ebbcache.tests.fork;

import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;

/**
 * A JDK and a collector to fork scenarios on.
 *
 * @param home the JDK's directory
 * @param collector the collector to select
 */
public record Jvm(Path home, Collector collector) {
  /** Returns the JDK that runs the tests, with G1. */
  public static Jvm current() {
    return new Jvm(Path.of(System.getProperty("java.home")), Collector.G1);
  }

  /** Returns the same JDK with another collector. */
  public Jvm with(Collector other) {
    return new Jvm(home, other);
  }

  /** Prepares a run of the class's {@code main} method. */
  public Scenario scenario(Class<?> mainClass) {
    return scenario(mainClass.getName());
  }

  /** Prepares a run of the named class's {@code main} method. */
  public Scenario scenario(String mainClass) {
    return new Scenario(this, mainClass);
  }

  /** Returns the JDK's feature release, such as 17. */
  public int feature() {
    Properties release = new Properties();
    try (Reader reader = Files.newBufferedReader(home.resolve("release"))) {
      release.load(reader);
    } catch (IOException e) {
      throw new UncheckedIOException(home + " is not the home of a JDK", e);
    }
    return Integer.parseInt(
        release.getProperty("JAVA_VERSION").replace("\"", "").split("\\D", 2)[0]);
  }

  Path launcher() {
    return home.resolve("bin").resolve("java");
  }

  @Override
  public String toString() {
    return "JDK " + feature() + ", " + collector;
  }
}
