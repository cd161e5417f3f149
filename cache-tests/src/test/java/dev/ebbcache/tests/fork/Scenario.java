package dev.ebbcache.tests.fork;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * One run of a main class in a JVM of its own. It passes if the JVM ends by itself with status 0
 * before the deadline, so the main method may use ordinary assertions.
 */
public final class Scenario {
  /** Long enough for a loaded machine; only a hung scenario waits it out. */
  private static final Duration DEFAULT_DEADLINE = Duration.ofMinutes(2);

  private static final int REPORTED_CHARS = 20_000;

  private final Jvm jvm;
  private final String mainClass;
  private final List<String> flags = new ArrayList<>();
  private final List<String> args = new ArrayList<>();
  private String classPath = System.getProperty("java.class.path");
  private Path directory = Path.of("").toAbsolutePath();
  private Duration deadline = DEFAULT_DEADLINE;

  Scenario(Jvm jvm, String mainClass) {
    this.jvm = jvm;
    this.mainClass = mainClass;
  }

  /** Fixes the heap at a size such as {@code "64m"}. A later flag may lower {@code -Xms}. */
  public Scenario heap(String size) {
    return flags("-Xms" + size, "-Xmx" + size);
  }

  /**
   * Leaves out the optimising compiler, which takes a third of a short run's processor time. Not
   * for a scenario about races, allocation, or what compiled code lets die.
   */
  public Scenario quickCompiler() {
    return flags("-XX:TieredStopAtLevel=1");
  }

  /** Adds JVM flags. */
  public Scenario flags(String... more) {
    flags.addAll(List.of(more));
    return this;
  }

  /** Adds arguments for the main method. */
  public Scenario args(String... more) {
    args.addAll(List.of(more));
    return this;
  }

  /** Replaces the class path, which is that of the tests by default. */
  public Scenario classPath(String classPath) {
    this.classPath = classPath;
    return this;
  }

  /** Sets the working directory, which is that of the tests by default. */
  public Scenario directory(Path directory) {
    this.directory = directory;
    return this;
  }

  /** Sets how long the JVM may run, which is two minutes by default. */
  public Scenario deadline(Duration deadline) {
    this.deadline = deadline;
    return this;
  }

  /**
   * Runs the scenario and returns its standard output and error, merged.
   *
   * @throws AssertionError with that output, if the JVM fails or misses the deadline
   */
  public String run() {
    Outcome outcome = attempt();
    if (outcome.status() != 0) {
      throw failure("ended with status " + outcome.status(), outcome.output());
    }
    return outcome.output();
  }

  /**
   * Runs a scenario that is allowed to fail.
   *
   * @throws AssertionError with the output and a thread dump, if the JVM misses the deadline
   */
  public Outcome attempt() {
    try {
      Path log = Files.createTempFile("ebb-scenario", ".log");
      try {
        return runLoggingTo(log);
      } finally {
        Files.delete(log);
      }
    } catch (IOException e) {
      throw new UncheckedIOException("Could not run " + mainClass + " on " + jvm.home(), e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new AssertionError("Interrupted while waiting for " + mainClass, e);
    }
  }

  private Outcome runLoggingTo(Path log) throws IOException, InterruptedException {
    Process process =
        new ProcessBuilder(command())
            .directory(directory.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      if (!process.waitFor(deadline.toMillis(), MILLISECONDS)) {
        throw failure("was still running after " + deadline, read(log) + threadDump(process));
      }
      return new Outcome(process.exitValue(), read(log));
    } finally {
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      process.destroyForcibly().waitFor();
    }
  }

  private List<String> command() {
    List<String> command = new ArrayList<>();
    command.addAll(List.of(jvm.launcher().toString(), "-ea", jvm.collector().flag()));
    command.addAll(flags);
    command.addAll(List.of("-cp", classPath, mainClass));
    command.addAll(args);
    return command;
  }

  private String threadDump(Process process) throws IOException, InterruptedException {
    Path dump = Files.createTempFile("ebb-threads", ".log");
    try {
      String jstack = jvm.launcher().resolveSibling("jstack").toString();
      Process tool =
          new ProcessBuilder(jstack, Long.toString(process.pid()))
              .redirectErrorStream(true)
              .redirectOutput(dump.toFile())
              .start();
      if (!tool.waitFor(15_000, MILLISECONDS)) {
        tool.destroyForcibly().waitFor();
      }
      return read(dump);
    } catch (IOException e) {
      return "No thread dump: " + e;
    } finally {
      Files.delete(dump);
    }
  }

  private static String read(Path log) throws IOException {
    return new String(Files.readAllBytes(log), UTF_8);
  }

  private AssertionError failure(String what, String output) {
    String shown =
        output.length() <= 2 * REPORTED_CHARS
            ? output
            : output.substring(0, REPORTED_CHARS)
                + "\n[...]\n"
                + output.substring(output.length() - REPORTED_CHARS);
    return new AssertionError(
        "%s %s on %s %s %s:%n%s%s"
            .formatted(mainClass, args, jvm, flags, what, shown, howToRepeat()));
  }

  /** The command that runs the calling test alone, on this JDK and collector. */
  private String howToRepeat() {
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames
                    .map(StackWalker.StackFrame::getClassName)
                    .filter(name -> name.startsWith("dev.ebbcache.") && name.endsWith("Test"))
                    .findFirst())
        .map(
            test ->
                "%nTo repeat: mvn test -Dquick -pl cache-tests -am -Dtest=%s -Debb.jdks=%s -Debb.collectors=%s"
                    .formatted(test, jvm.home(), jvm.collector()))
        .orElse("");
  }

  /**
   * How a JVM ended.
   *
   * @param status its exit status
   * @param output its standard output and error, merged
   */
  public record Outcome(int status, String output) {}
}
