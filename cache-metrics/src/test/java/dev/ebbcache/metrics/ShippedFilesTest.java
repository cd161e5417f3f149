package dev.ebbcache.metrics;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.map.WeakKeyMap;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.TimeGauge;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The manual, the dashboard and the alert rules agree with what is really registered. */
class ShippedFilesTest extends BoundRegistry {
  private static final Path RESOURCES = Path.of("src/main/resources/dev/ebbcache/metrics");

  private final String manual = Files.readString(Path.of("../docs/metrics.md"));
  private final String alerts = Files.readString(RESOURCES.resolve("prometheus-alerts.yml"));
  private final JsonNode dashboard =
      JsonMapper.shared().readTree(RESOURCES.resolve("grafana-dashboard.json"));

  ShippedFilesTest() throws IOException {}

  @BeforeEach
  void buildOneOfEach() {
    for (ComponentType type : ComponentType.values()) {
      keep(type.build(drainer, type.name()));
    }
  }

  private static List<String> matches(String regex, String text) {
    return Pattern.compile(regex).matcher(text).results().map(match -> match.group(1)).toList();
  }

  @Test
  void theMeterTableListsExactlyWhatIsRegistered() {
    List<String> rows = meterNames().stream().map(this::rowOf).toList();

    assertThat(matches("(?m)^(\\| `(?:ebb|cache)\\.[^|]*(?:\\|[^|]*){4}\\|)", manual))
        .containsExactlyInAnyOrderElementsOf(rows);
  }

  private List<String> meterNames() {
    return registry.getMeters().stream().map(meter -> meter.getId().getName()).distinct().toList();
  }

  /** The row's first five columns: name, type, unit, kinds and further tags. */
  private String rowOf(String name) {
    List<Meter.Id> ids = registry.get(name).meters().stream().map(Meter::getId).toList();
    Meter.Id any = ids.get(0);
    Stream<String> kinds =
        ids.stream().map(id -> id.getTag("cache") == null ? id.getTag("kind") : "cache");
    Stream<String> tags =
        ids.stream()
            .flatMap(id -> id.getTags().stream())
            .map(Tag::getKey)
            .filter(key -> !List.of("component", "kind", "cache").contains(key))
            .map(key -> "`" + key + "`");
    return "| `%s` | %s | %s | %s | %s |"
        .formatted(
            name,
            any.getType().name().toLowerCase(Locale.ROOT),
            cell(Stream.ofNullable(any.getBaseUnit())),
            cell(kinds),
            cell(tags));
  }

  private static String cell(Stream<String> words) {
    String text = words.distinct().sorted().collect(joining(", "));
    return text.isEmpty() ? "-" : text;
  }

  @Test
  void everyMeterHasADescriptionAndEachOfEbbsAUnit() {
    assertThat(registry.getMeters())
        .extracting(Meter::getId)
        .allSatisfy(
            id -> {
              assertThat(id.getDescription()).isNotBlank();
              assertThat(id.getBaseUnit() != null)
                  .as(id.getName())
                  .isEqualTo(id.getName().startsWith("ebb."));
            });
    assertThat(warnings).isEmpty();
  }

  @Test
  void metersOfOneNameHaveTheSameTagKeys() {
    for (String name : meterNames()) {
      assertThat(
              registry.get(name).meters().stream()
                  .map(meter -> meter.getId().getTags().stream().map(Tag::getKey).toList())
                  .distinct())
          .as(name)
          .hasSize(1);
    }
  }

  /** The near cache's meters are another module's, whose tests compare them with the dashboard. */
  @Test
  void everyPrometheusNameThatIsUsedIsScraped() {
    String used = (dashboard.toString() + alerts + manual).replace("_milliseconds", "_seconds");

    assertThat(matches("(?m)^(\\w+)\\{", registry.scrape()))
        .containsAll(matches("\\b(?!ebb_redis_)((?:ebb|cache)_\\w+)", used));
  }

  /** An OTLP registry counts time in milliseconds, which changes these meters' names. */
  @Test
  void aQueryOnTheRegistrysUnitOfTimeAlsoReadsMilliseconds() {
    List<String> queries = new ArrayList<>(dashboard.findValuesAsString("expr"));
    queries.addAll(List.of(alerts.split("- alert: ", -1)));
    List<String> timed =
        registry.getMeters().stream()
            .filter(meter -> meter instanceof TimeGauge || meter instanceof FunctionTimer)
            .map(meter -> meter.getId().getName().replace('.', '_'))
            .distinct()
            .toList();

    assertThat(timed).containsExactlyInAnyOrder("ebb_loads", "ebb_drainer_lag");
    for (String name : timed) {
      assertThat(queries)
          .filteredOn(query -> query.contains(name + "_seconds"))
          .isNotEmpty()
          .allSatisfy(
              query ->
                  assertThat(matches(name + "_milliseconds(\\w*)", query))
                      .isEqualTo(matches(name + "_seconds(\\w*)", query)));
    }
  }

  @Test
  void theDashboardOffersAJvmWithOnlyUnnamedComponents() {
    assertOffered(
        Drainer.builder().name("own"), own -> WeakKeyMap.identityKeys().drainer(own).build());
    assertOffered(Drainer.builder(), own -> SoftCache.builder().drainer(own).build());
  }

  @Test
  void theDashboardOffersAJvmWithOnlyAnUnnamedDrainer() {
    assertOffered(Drainer.builder(), own -> ComponentType.WEAK_KEY_MAP.build(own, "x"));
  }

  private void assertOffered(Drainer.Builder builder, Function<Drainer, Object> component) {
    var jvm = newRegistry();
    try (var own = builder.build();
        var binder = new EbbMetrics(own)) {
      binder.bindTo(jvm);
      keep(component.apply(own));

      assertThat(dashboard.at("/templating/list").findValuesAsString("query"))
          .filteredOn(query -> query.endsWith(", job)") || query.endsWith(", instance)"))
          .hasSize(2)
          .allSatisfy(
              query ->
                  assertThat(matches("(?m)^(\\w+)\\{", jvm.scrape()))
                      .containsAnyElementsOf(matches("(ebb_\\w+)", query)));
    }
  }

  @Test
  void everyAlertHasAdviceAndATest() throws IOException {
    List<String> names = matches("- alert: (\\w+)", alerts);
    String tests = Files.readString(Path.of("src/test/resources/prometheus-alerts-test.yml"));

    assertThat(matches("(?m)^### (Ebb\\w+)", manual)).hasSize(7).isEqualTo(names);
    assertThat(
            matches("- alertname: (\\w+)\\s+eval_time: \\w+\\s+exp_alerts:\\s+- exp_labels", tests))
        .as("firing")
        .containsAll(names);
    assertThat(matches("alertname: (\\w+), eval_time: \\w+, exp_alerts: \\[]", tests))
        .as("quiet")
        .containsAll(names);
  }

  @Test
  void everyQueryFollowsTheDashboardsVariables() {
    assertThat(dashboard.at("/templating/list").findValuesAsString("name"))
        .containsExactly("datasource", "job", "instance", "component");
    assertThat(dashboard.findValues("datasource"))
        .extracting(source -> source.get("uid").asString())
        .containsOnly("${datasource}");
    for (String query : dashboard.findValuesAsString("expr")) {
      assertThat(matches("((?:ebb|cache)_\\w+(?:\\{.*?})?)", query))
          .isNotEmpty()
          .allSatisfy(
              selector -> assertThat(selector).contains("job=~\"$job\", instance=~\"$instance\""));
      // A counter restarts with its JVM, so its rate must be taken before any sum.
      assertThat(matches("(\\w*\\(?)\\b\\w+_(?:total|count|sum)\\{", query)).isSubsetOf("rate(");
    }
  }

  @Test
  void panelsHaveDistinctIdsAndDoNotOverlap() {
    List<String> cells = new ArrayList<>();
    for (JsonNode panel : dashboard.get("panels")) {
      JsonNode at = panel.get("gridPos");
      assertThat(at.get("x").asInt() + at.get("w").asInt()).isLessThanOrEqualTo(24);
      for (int x = 0; x < at.get("w").asInt(); x++) {
        for (int y = 0; y < at.get("h").asInt(); y++) {
          cells.add((at.get("x").asInt() + x) + "," + (at.get("y").asInt() + y));
        }
      }
    }
    assertThat(cells).isNotEmpty().doesNotHaveDuplicates();
    assertThat(dashboard.findValuesAsString("id")).doesNotHaveDuplicates();
  }
}
