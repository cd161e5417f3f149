package dev.ebbcache.benchmarks.service;

import static com.google.common.base.Preconditions.checkArgument;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ebbcache.benchmarks.Baseline;
import dev.ebbcache.benchmarks.service.Contender.Kind;
import dev.ebbcache.benchmarks.service.Result.Ending;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Starts each {@link Trial} in a fresh JVM and reads its result. */
final class TrialLauncher {
  enum Collector {
    G1,
    Serial,
    Parallel,
    ZGC,
    Shenandoah
  }

  /**
   * The JVM's log has every pause; on JDK 17 its management beans leave out G1's marking pauses.
   */
  private static final Pattern PAUSE = Pattern.compile("Safepoint .* Total: (\\d+) ns");

  @Option(names = "--jdk", description = "Home of the JDK to run on: this one.")
  private Path jdk = Path.of(System.getProperty("java.home"));

  @Option(names = "--gc", description = "One of ${COMPLETION-CANDIDATES}: G1.")
  private Collector collector = Collector.G1;

  @Option(
      names = "--initial-heap",
      converter = ByteSize.class,
      description = "The -Xms size: the maximum heap.")
  private long initialHeap;

  @Option(names = "--jvm-flag", description = "A further JVM flag; may be repeated.")
  private List<String> flags = new ArrayList<>();

  @Option(
      names = "--baseline",
      description = "Another build's cache-core jar, to run as the contender ebb-baseline.")
  private @Nullable Path baseline;

  @Option(names = "--time-limit", description = "Seconds by which a trial may overrun: 120.")
  private long timeLimit = 120;

  Optional<Contender> baselineContender() {
    return Optional.ofNullable(baseline).map(jar -> new Contender(Kind.EBB_BASELINE, 0));
  }

  /** Throws {@link IllegalArgumentException} if no JVM could start with these options. */
  void check(Workload workload, List<Contender> contenders) {
    checkArgument(
        Files.isRegularFile(jdk.resolve("release")),
        "--jdk must be the home of a JDK, and %s is not",
        jdk);
    checkArgument(initialHeap <= workload.heap, "--initial-heap must not exceed --heap");
    checkArgument(timeLimit >= 1, "--time-limit must be at least 1");
    if (baseline != null) {
      Baseline.check(baseline);
    } else {
      checkArgument(
          contenders.stream().noneMatch(contender -> contender.kind() == Kind.EBB_BASELINE),
          "ebb-baseline needs --baseline");
    }
  }

  String describe() throws IOException {
    Properties release = new Properties();
    try (var reader = Files.newBufferedReader(jdk.resolve("release"))) {
      release.load(reader);
    }
    return "JDK "
        + release.getProperty("JAVA_VERSION", "").replace("\"", "")
        + ", "
        + collector
        + (initialHeap > 0 ? ", -Xms" + ByteSize.format(initialHeap) : "");
  }

  /** Runs the contender, leaving all that its JVM printed in the log. */
  Result run(Contender contender, Workload workload, Path numberedTrace, Path log)
      throws IOException, InterruptedException {
    Process process =
        new ProcessBuilder(command(contender, workload, numberedTrace))
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    boolean ended;
    try {
      ended =
          process.waitFor(
              (long) (workload.warmUpSeconds + workload.seconds) + timeLimit, TimeUnit.SECONDS);
    } finally {
      process.destroyForcibly().waitFor();
    }
    String output = new String(Files.readAllBytes(log), UTF_8);
    List<Sample> samples = new ArrayList<>();
    long pausedNanos = 0;
    for (String line : output.substring(0, output.lastIndexOf('\n') + 1).lines().toList()) {
      Matcher pause = PAUSE.matcher(line);
      if (line.startsWith(Sample.PREFIX)) {
        samples.add(Sample.parse(line, pausedNanos));
      } else if (line.startsWith(Extremes.PREFIX)) {
        return new Result(contender, Ending.FINISHED, samples, Extremes.parse(line));
      } else if (pause.find()) {
        pausedNanos += Long.parseLong(pause.group(1));
      }
    }
    if (!ended) {
      return new Result(contender, Ending.TIMED_OUT, samples, Extremes.UNKNOWN);
    }
    // In a heap that stays full, even the handler that sets the status can fail.
    if (process.exitValue() == Trial.OUT_OF_MEMORY_STATUS || output.contains("OutOfMemoryError")) {
      return new Result(contender, Ending.OUT_OF_MEMORY, samples, Extremes.UNKNOWN);
    }
    throw new IOException(
        contender.id() + " ended with status " + process.exitValue() + "; see " + log);
  }

  private List<String> command(Contender contender, Workload workload, Path numberedTrace) {
    List<String> command = new ArrayList<>();
    command.add(jdk.resolve("bin").resolve("java").toString());
    command.add("-Xmx" + workload.heap);
    command.add("-Xms" + (initialHeap > 0 ? initialHeap : workload.heap));
    command.add(collector == Collector.ZGC ? "-XX:+UseZGC" : "-XX:+Use" + collector + "GC");
    // Otherwise a contender that grows slowly pays for the heap's pages while it is measured.
    command.add("-XX:+AlwaysPreTouch");
    command.add("-Xlog:safepoint");
    command.addAll(flags);
    command.add("-cp");
    command.add(Baseline.classPath(contender.kind() == Kind.EBB_BASELINE ? baseline : null));
    command.addAll(List.of(Trial.class.getName(), contender.id(), numberedTrace.toString()));
    command.addAll(workload.arguments());
    return command;
  }
}
