package dev.ebbcache.demo;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.http.HttpResponse;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class LiveServerTest {
  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final AtomicInteger presses = new AtomicInteger();
  @AutoClose private final LiveServer server;

  LiveServerTest() throws IOException {
    server =
        new LiveServer(
            0,
            registry,
            Map.of(
                "press", () -> "press " + presses.incrementAndGet(),
                "busy",
                    () -> {
                      throw new IllegalStateException("Not now.");
                    }));
  }

  private HttpResponse<String> send(String method, String path, String... headers)
      throws Exception {
    return Http.send(method, server.address().resolve(path), headers);
  }

  @Test
  void servesThePageAndTheScrape() throws Exception {
    registry.counter("visits", "by", "Жук").increment();

    assertThat(send("GET", "/").body()).contains("<title>Ebb demo</title>");
    assertThat(send("GET", "/metrics").body()).contains("visits_total{by=\"Жук\"} 1.0");
    assertThat(send("GET", "/nothing").statusCode()).isEqualTo(404);
  }

  @Test
  void onlyAPostPressesAButton() throws Exception {
    assertThat(send("GET", "/press").statusCode()).isEqualTo(405);
    assertThat(send("POST", "/press").body()).isEqualTo("press 1");
  }

  @Test
  void aButtonThatRefusesSaysWhy() throws Exception {
    HttpResponse<String> response = send("POST", "/busy");

    assertThat(response.statusCode()).isEqualTo(503);
    assertThat(response.body()).isEqualTo("Not now.");
  }

  @Test
  void anotherSitesPageCannotPressAButton() throws Exception {
    assertThat(send("POST", "/press", "Origin", "http://other.invalid").statusCode())
        .isEqualTo(403);
    assertThat(presses).hasValue(0);
  }

  @Test
  void aRequestUnderAnotherHostNameIsRefused() throws Exception {
    try (var socket =
        new Socket(
            InetAddress.getAllByName(server.address().getHost())[0], server.address().getPort())) {
      String request = "GET /metrics HTTP/1.1\r\nHost: other.invalid\r\nConnection: close\r\n\r\n";
      socket.getOutputStream().write(request.getBytes(US_ASCII));

      assertThat(new String(socket.getInputStream().readAllBytes(), US_ASCII))
          .startsWith("HTTP/1.1 403");
    }
  }
}
