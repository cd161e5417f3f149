package dev.ebbcache.redis;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.testing.Waiting;
import io.lettuce.core.RedisURI;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A redis-server of the test's own, on loopback, that saves nothing. */
final class RedisServer implements AutoCloseable {
  static final String HOST = "127.0.0.1";

  final int port;
  private final Path directory;
  private final List<String> command = new ArrayList<>(List.of("redis-server"));
  private Process process;

  /** Starts the server. Fails if redis-server is not on the path. */
  RedisServer(Path directory, String... options) throws IOException {
    this.directory = directory;
    port = freePort();
    command.addAll(List.of("--bind", HOST, "--port", "" + port, "--save", ""));
    command.addAll(List.of(options));
    start();
  }

  static int freePort() throws IOException {
    try (var socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }

  RedisURI uri() {
    return RedisURI.create(HOST, port);
  }

  /** Starts the server, on the same port each time. */
  void start() throws IOException {
    Path log = directory.resolve("redis.log");
    process =
        new ProcessBuilder(command)
            .directory(directory.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      Waiting.untilAsserted(
          () -> assertThat(Files.readString(log)).contains("Ready to accept connections"));
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  /** Ends the server as a crash would. */
  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
