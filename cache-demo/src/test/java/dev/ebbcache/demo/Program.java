package dev.ebbcache.demo;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.testing.Waiting;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A process that a test has started, and its output. */
final class Program implements AutoCloseable {

  private final Path output;
  private final Process process;

  Program(List<String> command) throws IOException {
    output = Files.createTempFile("ebb-output-", ".txt");
    process =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
  }

  /** Starts the demo with the flags of the {@code demo} profile, and its files in a given place. */
  static Program demo(Path temporaryDirectory, String... arguments) throws IOException {
    var command = new ArrayList<String>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("@jvm.options", "-Djava.io.tmpdir=" + temporaryDirectory));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), Demo.class.getName()));
    command.addAll(List.of(arguments));
    return new Program(command);
  }

  /** Finds an installed program. A missing one fails the test. */
  static String onPath(String name) {
    return Pattern.compile(File.pathSeparator)
        .splitAsStream(System.getenv("PATH"))
        .map(directory -> Path.of(directory, name))
        .filter(Files::isExecutable)
        .findFirst()
        .orElseThrow(
            () -> new AssertionError("The integration tests need " + name + " on the PATH"))
        .toString();
  }

  String output() throws IOException {
    return new String(Files.readAllBytes(output), UTF_8);
  }

  /** Waits for the program to print its loopback address, straight after the given pattern. */
  URI awaitAddress(String lead) throws IOException {
    Pattern pattern = Pattern.compile(lead + "(127\\.0\\.0\\.1:[1-9]\\d*)\\D");
    Waiting.until(() -> !process.isAlive() || pattern.matcher(output()).find());
    Matcher matcher = pattern.matcher(output());
    assertThat(matcher.find()).as("an address in:%n%s", output()).isTrue();
    return URI.create("http://" + matcher.group(1) + "/");
  }

  int awaitExit() throws IOException, InterruptedException {
    boolean ended = process.waitFor(PATIENCE.toSeconds(), SECONDS);
    assertThat(ended).as("the end, after:%n%s", output()).isTrue();
    return process.exitValue();
  }

  /** Asks the program to end, as Ctrl-C does, and waits for that. */
  void stop() throws IOException, InterruptedException {
    process.destroy();
    awaitExit();
  }

  @Override
  public void close() throws IOException {
    process.destroyForcibly().onExit().join();
    Files.delete(output);
  }
}
