package dev.ebbcache.benchmarks.pressure;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ebbcache.benchmarks.pressure.Result.Ending;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.TimeUnit;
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

  @Option(names = "--jdk", description = "Home of the JDK to run on. Default: this one.")
  private Path jdk = Path.of(System.getProperty("java.home"));

  @Option(names = "--gc", description = "${COMPLETION-CANDIDATES}. Default: G1.")
  private Collector collector = Collector.G1;

  @Option(
      names = "--initial-heap",
      converter = ByteSize.class,
      description = "The -Xms size. Default: the maximum heap.")
  private long initialHeap;

  @Option(names = "--jvm-flag", description = "A further JVM flag; may be repeated.")
  private List<String> flags = new ArrayList<>();

  @Option(names = "--time-limit", description = "Seconds allowed to each contender. Default: 600.")
  private long timeLimit = 600;

  /** Throws {@link IllegalArgumentException} if no JVM could start with these options. */
  void check(Workload workload) {
    if (!Files.isRegularFile(jdk.resolve("release"))) {
      throw new IllegalArgumentException("--jdk must be the home of a JDK, and " + jdk + " is not");
    }
    if (initialHeap > workload.heap) {
      throw new IllegalArgumentException("--initial-heap must not exceed --heap");
    }
    if (timeLimit < 1) {
      throw new IllegalArgumentException("--time-limit must be at least 1");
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
  Result run(Contender contender, Workload workload, Path log)
      throws IOException, InterruptedException {
    Process process =
        new ProcessBuilder(command(contender, workload))
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    boolean ended;
    try {
      ended = process.waitFor(timeLimit, TimeUnit.SECONDS);
    } finally {
      process.destroyForcibly().waitFor();
    }
    String output = new String(Files.readAllBytes(log), UTF_8);
    List<Sample> samples =
        output
            .substring(0, output.lastIndexOf('\n') + 1)
            .lines()
            .filter(line -> line.startsWith(Sample.PREFIX))
            .map(Sample::parse)
            .sorted(Comparator.comparingInt(Sample::window))
            .toList();
    if (samples.size() == workload.windows()) {
      return new Result(contender, Ending.FINISHED, samples);
    }
    if (!ended) {
      return new Result(contender, Ending.TIMED_OUT, samples);
    }
    // In a heap that stays full, even the handler that sets the status can fail.
    if (process.exitValue() == Trial.OUT_OF_MEMORY_STATUS || output.contains("OutOfMemoryError")) {
      return new Result(contender, Ending.OUT_OF_MEMORY, samples);
    }
    throw new IOException(
        contender.id() + " ended with status " + process.exitValue() + "; see " + log);
  }

  private List<String> command(Contender contender, Workload workload) {
    List<String> command = new ArrayList<>();
    command.add(jdk.resolve("bin").resolve("java").toString());
    command.add("-Xmx" + workload.heap);
    command.add("-Xms" + (initialHeap > 0 ? initialHeap : workload.heap));
    command.add(collector == Collector.ZGC ? "-XX:+UseZGC" : "-XX:+Use" + collector + "GC");
    command.addAll(flags);
    command.addAll(
        List.of(
            "-cp", System.getProperty("java.class.path"), Trial.class.getName(), contender.id()));
    command.addAll(workload.toArguments());
    return command;
  }
}
