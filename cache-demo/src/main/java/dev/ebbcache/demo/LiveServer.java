package dev.ebbcache.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;

/** Serves the live page, its buttons and {@code /metrics}, on loopback only. */
final class LiveServer implements AutoCloseable {
  private static final String LOOPBACK = "127.0.0.1";
  private static final Pattern LOCAL_HOST = Pattern.compile("(127\\.0\\.0\\.1|localhost)(:\\d+)?");
  private static final String TEXT = "text/plain";

  private final Map<String, Route> routes = new HashMap<>();
  private final HttpServer server;

  /** More than one, so that a slow button does not hold up the page. */
  private final ExecutorService threads = Executors.newFixedThreadPool(3);

  private record Route(String method, String type, Callable<String> body) {}

  /**
   * Starts serving.
   *
   * @param port the port, or 0 for any free one
   * @param buttons what each button does, by its id; the result is shown to the user
   */
  LiveServer(int port, PrometheusMeterRegistry registry, Map<String, Callable<String>> buttons)
      throws IOException {
    routes.put("/", file("index.html", "text/html"));
    routes.put("/page.css", file("page.css", "text/css"));
    for (String script : List.of("page.js", "chart.js", "format.js", "scrape.js", "sizing.js")) {
      routes.put("/" + script, file(script, "text/javascript"));
    }
    routes.put("/metrics", new Route("GET", TEXT + "; version=0.0.4", registry::scrape));
    buttons.forEach((id, action) -> routes.put("/" + id, new Route("POST", TEXT, action)));

    server =
        HttpServer.create(new InetSocketAddress(InetAddress.getAllByName(LOOPBACK)[0], port), 0);
    server.createContext("/", this::handle);
    server.setExecutor(threads);
    server.start();
  }

  private static Route file(String name, String type) throws IOException {
    try (InputStream in = requireNonNull(LiveServer.class.getResourceAsStream("web/" + name))) {
      String text = new String(in.readAllBytes(), UTF_8);
      return new Route("GET", type, () -> text);
    }
  }

  URI address() {
    return URI.create("http://" + LOOPBACK + ":" + server.getAddress().getPort() + "/");
  }

  private void handle(HttpExchange exchange) throws IOException {
    try (exchange) {
      Route route = routes.get(exchange.getRequestURI().getPath());
      if (!isLocal(exchange.getRequestHeaders())) {
        reply(exchange, 403, TEXT, "Only the demo's own page, at " + address() + ", may ask.");
      } else if (route == null) {
        reply(exchange, 404, TEXT, "No such page.");
      } else if (!route.method().equals(exchange.getRequestMethod())) {
        exchange.getResponseHeaders().set("Allow", route.method());
        reply(exchange, 405, TEXT, "Use " + route.method() + ".");
      } else {
        follow(route, exchange);
      }
    }
  }

  /** Loopback is not enough: any site open in the user's browser can send requests there. */
  private static boolean isLocal(Headers headers) {
    String host = headers.getFirst("Host");
    String origin = headers.getFirst("Origin");
    return host != null
        && LOCAL_HOST.matcher(host).matches()
        && (origin == null || origin.equals("http://" + host));
  }

  private static void follow(Route route, HttpExchange exchange) throws IOException {
    String body;
    try {
      body = route.body().call();
    } catch (Exception e) {
      reply(exchange, 503, TEXT, e.getMessage() == null ? e.toString() : e.getMessage());
      return;
    }
    reply(exchange, 200, route.type(), body);
  }

  private static void reply(HttpExchange exchange, int status, String type, String text)
      throws IOException {
    byte[] body = text.getBytes(UTF_8);
    Headers headers = exchange.getResponseHeaders();
    headers.set("Content-Type", type + "; charset=utf-8");
    headers.set("Content-Security-Policy", "default-src 'self'; img-src data:");
    headers.set("X-Content-Type-Options", "nosniff");
    headers.set("Cache-Control", "no-store");
    exchange.sendResponseHeaders(status, body.length);
    exchange.getResponseBody().write(body);
  }

  /** Waits for buttons that are still at work, so that none makes a file after the cleanup. */
  @Override
  public void close() {
    server.stop(0);
    threads.shutdown();
    try {
      var unused = threads.awaitTermination(10, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
