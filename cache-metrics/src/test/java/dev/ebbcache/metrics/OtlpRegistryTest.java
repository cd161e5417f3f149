package dev.ebbcache.metrics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.ebbcache.cache.SoftCache;
import io.micrometer.core.instrument.MockClock;
import io.micrometer.registry.otlp.OtlpConfig;
import io.micrometer.registry.otlp.OtlpMeterRegistry;
import io.opentelemetry.proto.collector.metrics.v1.ExportMetricsServiceRequest;
import io.opentelemetry.proto.metrics.v1.Metric;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What Micrometer's OTLP registry sends to a collector, which the test plays on loopback. */
class OtlpRegistryTest extends BoundRegistry {
  private final List<Metric> sent = new CopyOnWriteArrayList<>();

  /** Publishes once, as closing does. The step is so long that no schedule gets there first. */
  private void publish(String baseTimeUnit) throws IOException {
    var collector =
        HttpServer.create(new InetSocketAddress(InetAddress.getAllByName("127.0.0.1")[0], 0), 0);
    collector.createContext("/", this::receive);
    collector.start();
    try {
      Map<String, String> settings =
          Map.of(
              "otlp.url",
              "http://127.0.0.1:" + collector.getAddress().getPort() + "/",
              "otlp.step",
              "3650d",
              "otlp.aggregationTemporality",
              "CUMULATIVE",
              "otlp.baseTimeUnit",
              baseTimeUnit);
      var otlp = new OtlpMeterRegistry(configOf(settings), new MockClock());
      metrics.bindTo(otlp);
      otlp.close();
    } finally {
      collector.stop(0);
    }
  }

  private static OtlpConfig configOf(Map<String, String> settings) {
    return new OtlpConfig() {
      @Override
      public String get(String key) {
        return settings.get(key);
      }

      /** Overridden so that no OTEL_* variable of the machine can redirect it. */
      @Override
      public String url() {
        return settings.get("otlp.url");
      }
    };
  }

  private void receive(HttpExchange exchange) throws IOException {
    try (exchange) {
      ExportMetricsServiceRequest.parseFrom(exchange.getRequestBody())
          .getResourceMetricsList()
          .stream()
          .flatMap(resource -> resource.getScopeMetricsList().stream())
          .forEach(scope -> sent.addAll(scope.getMetricsList()));
      exchange.sendResponseHeaders(200, -1);
    }
  }

  private Metric sent(String name) {
    return sent.stream().filter(metric -> metric.getName().equals(name)).findAny().orElseThrow();
  }

  /** The series that a collector makes of a metric for Prometheus. */
  private static Stream<String> prometheusNames(Metric metric) {
    String name = metric.getName().replace('.', '_');
    if (!name.endsWith(metric.getUnit())) {
      name += "_" + metric.getUnit();
    }
    if (metric.hasHistogram()) {
      return Stream.of(name + "_count", name + "_sum");
    }
    return Stream.of(metric.getSum().getIsMonotonic() ? name + "_total" : name);
  }

  private List<String> scrapedNames() {
    return Pattern.compile("(?m)^\\w+")
        .matcher(registry.scrape())
        .results()
        .map(match -> match.group())
        .toList();
  }

  private void buildOneOfEach() {
    for (ComponentType type : ComponentType.values()) {
      keep(type.build(drainer, type.name()));
    }
  }

  @Test
  void inSecondsEveryNameIsThatOfAScrape() throws IOException {
    buildOneOfEach();

    publish("SECONDS");

    assertThat(sent.stream().flatMap(OtlpRegistryTest::prometheusNames))
        .hasSameElementsAs(scrapedNames());
    assertThat(warnings).isEmpty();
  }

  @Test
  void inMillisecondsOnlyTheLoadsAndTheLagHaveOtherNames() throws IOException {
    buildOneOfEach();

    publish("MILLISECONDS");

    List<String> scraped = scrapedNames();
    assertThat(sent.stream().flatMap(OtlpRegistryTest::prometheusNames))
        .filteredOn(name -> !scraped.contains(name))
        .containsOnly(
            "ebb_loads_milliseconds_count",
            "ebb_loads_milliseconds_sum",
            "ebb_drainer_lag_milliseconds");
  }

  @Test
  void loadTimeIsConvertedToTheRegistrysUnit() throws IOException {
    SoftCache<String, String> cache = keep(SoftCache.builder().name("x").drainer(drainer).build());
    cache.get("key", key -> key);

    publish("MILLISECONDS");

    var loads = sent("ebb.loads").getHistogram().getDataPoints(0);
    assertThat(loads.getCount()).isEqualTo(1);
    assertThat(loads.getSum()).isCloseTo(cache.stats().totalLoadTime() / 1e6, within(1e-7));
  }
}
