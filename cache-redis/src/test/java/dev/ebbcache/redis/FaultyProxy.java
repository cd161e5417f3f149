package dev.ebbcache.redis;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.testing.Waiting;
import io.lettuce.core.RedisURI;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

/** A loopback proxy to the test's own server, which drops, delays and blackholes on request. */
final class FaultyProxy implements AutoCloseable {
  private final InetAddress loopback = InetAddress.getLoopbackAddress();
  private final ServerSocket listener = new ServerSocket(0, 50, loopback);
  private final List<Socket> sockets = new CopyOnWriteArrayList<>();
  private final AtomicInteger connections = new AtomicInteger();
  private final int serverPort;

  /** What Redis has sent and the client has not been given, one character for each byte. */
  private final StringBuilder delayed = new StringBuilder();

  private final StringBuilder requests = new StringBuilder();
  private Socket delayedFor;
  private boolean delaying;
  private boolean blackhole;

  FaultyProxy(RedisServer server) throws IOException {
    serverPort = server.port;
    inBackground(this::accept);
  }

  RedisURI uri() {
    return RedisURI.create(RedisServer.HOST, listener.getLocalPort());
  }

  int connections() {
    return connections.get();
  }

  /** Holds back what Redis sends. Requests still reach it. */
  synchronized void delay() {
    delaying = true;
  }

  /** Discards all traffic, on new connections too, and closes nothing. */
  synchronized void blackhole() {
    blackhole = true;
  }

  /** Closes the connections that are open. */
  synchronized void drop() throws IOException {
    delayed.setLength(0);
    for (Socket socket : sockets) {
      socket.close();
    }
  }

  /** Delivers what was held back, in one piece, and forwards normally from now on. */
  synchronized void heal() throws IOException {
    deliver(delayed.length());
    delaying = false;
    blackhole = false;
  }

  /** Delivers what was held back before the text, and goes on delaying. */
  synchronized void deliverUpTo(String text) throws IOException {
    deliver(delayed.indexOf(text));
  }

  private void deliver(int length) throws IOException {
    if (length != 0) {
      delayedFor.getOutputStream().write(delayed.substring(0, length).getBytes(ISO_8859_1));
      delayed.delete(0, length);
    }
  }

  void awaitDelayed(String text) {
    Waiting.untilAsserted(() -> assertThat(textOf(delayed)).contains(text));
  }

  void awaitRequest(String text) {
    Waiting.untilAsserted(() -> assertThat(textOf(requests)).contains(text));
  }

  private synchronized String textOf(StringBuilder traffic) {
    return traffic.toString();
  }

  private void accept() throws IOException {
    while (true) {
      Socket client = listener.accept();
      sockets.add(client);
      connections.incrementAndGet();
      try {
        Socket server = new Socket(loopback, serverPort);
        sockets.add(server);
        inBackground(() -> pump(client, server, /* fromRedis= */ false));
        inBackground(() -> pump(server, client, /* fromRedis= */ true));
      } catch (IOException serverIsDown) {
        client.close();
      }
    }
  }

  private void pump(Socket from, Socket to, boolean fromRedis) throws IOException {
    try (from;
        to) {
      to.setTcpNoDelay(true);
      byte[] buffer = new byte[8192];
      for (int n = from.getInputStream().read(buffer);
          n > 0;
          n = from.getInputStream().read(buffer)) {
        forward(new String(buffer, 0, n, ISO_8859_1), to, fromRedis);
      }
    }
  }

  private synchronized void forward(String bytes, Socket to, boolean fromRedis) throws IOException {
    if (!fromRedis) {
      requests.append(bytes);
    }
    if (fromRedis && delaying) {
      delayed.append(bytes);
      delayedFor = to;
    } else if (!blackhole) {
      to.getOutputStream().write(bytes.getBytes(ISO_8859_1));
    }
  }

  private static void inBackground(SocketWork work) {
    Thread thread =
        new Thread(
            () -> {
              try {
                work.run();
              } catch (IOException closed) {
                // Closing its socket is how each of these threads is ended.
              }
            },
            "proxy");
    thread.setDaemon(true);
    thread.start();
  }

  @Override
  public void close() {
    try {
      listener.close();
      drop();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private interface SocketWork {
    void run() throws IOException;
  }
}
