package dev.ebbcache.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.ebbcache.metrics.EbbMetrics;
import dev.ebbcache.testing.Waiting;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A real Prometheus scrapes two demos, and answers the dashboard's queries and the alert rules. */
class PrometheusIT {
  private static final String REDIS_METERS = "ebb_redis_";
  private static final Pattern LABEL_VALUES = Pattern.compile("label_values\\((.*), (\\w+)\\)");

  @TempDir static Path directory;
  @AutoClose private static Program first;
  @AutoClose private static Program second;
  @AutoClose private static Program prometheus;

  private static URI firstAddress;
  private static URI api;
  private static JsonNode dashboard;

  /** What Grafana would put for each variable with "All" chosen. */
  private static final Map<String, String> variables =
      new TreeMap<>(Map.of("$__rate_interval", "1m"));

  @BeforeAll
  static void start() throws Exception {
    String executable = Program.onPath("prometheus");
    dashboard = JsonMapper.shared().readTree(shipped("grafana-dashboard.json"));
    first = Program.demo(directory, "--serve=0", "--seconds=600");
    second = Program.demo(directory, "--serve=0", "--seconds=600");
    firstAddress = first.awaitAddress("Open http://");
    Files.write(directory.resolve("alerts.yml"), shipped("prometheus-alerts.yml"));
    Path configuration =
        Files.writeString(
            directory.resolve("prometheus.yml"),
            """
            global: {scrape_interval: 1s, evaluation_interval: 1s}
            rule_files: [alerts.yml]
            scrape_configs:
              - job_name: demo
                static_configs: [{targets: ['%s', '%s']}]
            """
                .formatted(
                    firstAddress.getAuthority(),
                    second.awaitAddress("Open http://").getAuthority()));
    prometheus =
        new Program(
            List.of(
                executable,
                "--config.file=" + configuration,
                "--storage.tsdb.path=" + directory.resolve("data"),
                "--web.listen-address=127.0.0.1:0"));
    api = prometheus.awaitAddress("Listening on.* address=").resolve("api/v1/");

    Waiting.untilAsserted(
        () -> assertThat(values("count(rate(ebb_budget_sheds_total[1m]))")).containsExactly(2.0));
    chooseAllOfEachVariable();
  }

  private static void chooseAllOfEachVariable() throws Exception {
    for (JsonNode variable : dashboard.at("/templating/list")) {
      Matcher query = LABEL_VALUES.matcher(variable.get("query").asString());
      if (query.matches()) {
        List<String> choices = new ArrayList<>();
        get("label/" + query.group(2) + "/values?match%5B%5D=", query.group(1))
            .forEach(value -> choices.add(value.asString()));
        assertThat(choices).as(query.group()).isNotEmpty();
        variables.put(
            "$" + variable.get("name").asString(),
            variable.path("allValue").asString("(" + String.join("|", choices) + ")"));
      }
    }
  }

  @TestFactory
  Stream<DynamicTest> everyQueryOfTheDashboardReturnsNumbers() {
    List<JsonNode> queries = dashboard.findValues("expr");
    assertThat(queries).isNotEmpty();
    return queries.stream()
        .map(JsonNode::asString)
        .filter(query -> !query.contains(REDIS_METERS))
        .map(
            query ->
                dynamicTest(
                    query,
                    () ->
                        Waiting.untilAsserted(
                            () ->
                                assertThat(values(query))
                                    .isNotEmpty()
                                    .allMatch(Double::isFinite))));
  }

  @Test
  void theRedisQueriesAreValidAndShowNothingWithoutANearCache() {
    assertThat(dashboard.findValuesAsString("expr"))
        .filteredOn(query -> query.contains(REDIS_METERS))
        .isNotEmpty()
        .allSatisfy(query -> assertThat(values(query)).isEmpty());
  }

  @Test
  void theComponentVariableOffersEveryMapCacheAndCleaner() {
    assertThat(variables.get("$component"))
        .isEqualTo("(exports|journals|mounts|reports|sessions|tiles)");
  }

  @Test
  void sizesAddUpOverJvms() throws Exception {
    List<Double> ceilings = values("ebb_budget_ceiling_bytes");

    assertThat(ceilings).hasSize(2);
    assertThat(values(firstQueryOf("Heap budget")))
        .containsExactly(ceilings.get(0) + ceilings.get(1));
  }

  @Test
  void theHitRateOfAllJvmsLiesBetweenTheirOwn() throws Exception {
    String all = firstQueryOf("Hit rate");
    String each = all.replace("by (cache)", "by (cache, instance)");

    // One query, so that all three are of the same instant. The margin is for rounding.
    assertThat(
            values(
                "(%s) >= min by (cache) (%s) - 1e-9 <= max by (cache) (%s) + 1e-9"
                    .formatted(all, each, each)))
        .hasSize(3);
  }

  @Test
  void aRealLeakFiresItsAlert() throws Exception {
    assertThat(Http.send("POST", firstAddress.resolve("leak")).statusCode()).isEqualTo(200);

    String alert =
        "ALERTS{alertname='EbbLeaks', alertstate='firing', instance='%s'}"
            .formatted(firstAddress.getAuthority());
    Waiting.untilAsserted(
        () ->
            assertThat(get("query?query=", alert).findValuesAsString("component"))
                .containsExactly("exports"));
    assertThat(get("rules?type=", "alert").findValuesAsString("health"))
        .isNotEmpty()
        .containsOnly("ok");
  }

  private static String firstQueryOf(String title) {
    return dashboard
        .get("panels")
        .valueStream()
        .filter(panel -> panel.get("title").asString().equals(title))
        .findFirst()
        .orElseThrow()
        .at("/targets/0/expr")
        .asString();
  }

  private static List<Double> values(String query) throws Exception {
    return get("query?query=", query)
        .get("result")
        .valueStream()
        .map(series -> Double.valueOf(series.at("/value/1").asString().replace("Inf", "Infinity")))
        .toList();
  }

  private static JsonNode get(String path, String query) throws Exception {
    for (var variable : variables.entrySet()) {
      query = query.replace(variable.getKey(), variable.getValue());
    }
    var response = Http.send("GET", api.resolve(path + URLEncoder.encode(query, UTF_8)));
    assertThat(response.statusCode()).as("%s: %s", query, response.body()).isEqualTo(200);
    return JsonMapper.shared().readTree(response.body()).get("data");
  }

  private static byte[] shipped(String name) throws IOException {
    try (InputStream in = EbbMetrics.class.getResourceAsStream(name)) {
      return in.readAllBytes();
    }
  }
}
