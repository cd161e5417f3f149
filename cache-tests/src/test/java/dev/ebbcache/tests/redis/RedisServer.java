package dev.ebbcache.tests.redis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.lettuce.core.RedisURI;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/** A redis-server of the test's own, on loopback, that saves nothing. */
final class RedisServer {
  private static final String HOST = "127.0.0.1";

  private final Path directory;
  private final int port;
  private Process process;

  RedisServer(Path directory) throws IOException {
    this.directory = directory;
    try (var socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = socket.getLocalPort();
    }
  }

  RedisURI uri() {
    return RedisURI.create(HOST, port);
  }

  /** Starts the server, on the same port each time. Fails if redis-server is not on the path. */
  void start() throws IOException {
    Path log = directory.resolve("redis.log");
    process =
        new ProcessBuilder("redis-server", "--bind", HOST, "--port", "" + port, "--save", "")
            .directory(directory.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () -> assertThat(Files.readString(log)).contains("Ready to accept connections"));
  }

  /** Ends the server as a crash would. */
  void kill() throws InterruptedException {
    if (process != null) {
      process.destroyForcibly().waitFor();
    }
  }
}
