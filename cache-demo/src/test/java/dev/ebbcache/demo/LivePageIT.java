package dev.ebbcache.demo;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.drain.Drainer;
import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.metrics.EbbMetrics;
import dev.ebbcache.testing.Waiting;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.File;
import java.lang.ref.Reference;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

/** Headless Chromium uses the live page. */
class LivePageIT {
  @AutoClose("quit")
  private static ChromeDriver browser;

  @BeforeAll
  static void startBrowser() {
    var options =
        new ChromeOptions()
            .setBinary(Program.onPath("chromium"))
            .addArguments(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--disable-dev-shm-usage",
                "--window-size=1280,900");
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox"); // Chromium's sandbox refuses to run as root
    }
    var driver = new File(Program.onPath("chromedriver"));
    browser =
        new ChromeDriver(
            new ChromeDriverService.Builder().usingDriverExecutable(driver).build(), options);
  }

  @Test
  void eachButtonMovesItsFigures(@TempDir Path files) throws Exception {
    try (var demo = Program.demo(files, "--serve=0", "--seconds=600")) {
      browser.get(demo.awaitAddress("Open http://").toString());
      Waiting.untilAsserted(() -> assertThat(text("#hits output")).matches("\\d+%"));

      Waiting.untilAsserted(() -> assertThat(text("#sizing output")).isEqualTo("Yes: reports"));
      press("shift");
      Waiting.untilAsserted(() -> assertThat(text("#sizing output")).isEqualTo("Yes: tiles"));
      // The legend reads: reports, its limit, tiles, its limit.
      Waiting.untilAsserted(
          () ->
              assertThat(number(texts("#memory b").get(2)))
                  .isGreaterThan(4 * number(text("#memory b"))));

      // The traffic leaks too, but a file in 2 s at the most: too few to add up to this in time.
      long leaks = number(text("#leaks output"));
      press("leak");
      Waiting.untilAsserted(() -> assertThat(text("#reply")).startsWith("50 files"));
      Waiting.untilAsserted(
          () -> assertThat(number(text("#leaks output"))).isGreaterThanOrEqualTo(leaks + 50));

      assertThat(text("#backlog output")).isEqualTo("0 stuck");
      press("stick");
      Waiting.untilAsserted(() -> assertThat(text("#backlog output")).isEqualTo("1 stuck"));

      long cached = number(text("#heap output"));
      long cleared = number(cell("tiles", "Cleared"));
      press("spike");
      Waiting.untilAsserted(() -> assertThat(number(text("#heap output"))).isLessThan(cached / 2));
      Waiting.untilAsserted(
          () -> assertThat(number(cell("tiles", "Cleared"))).isGreaterThan(cleared));

      assertThat(texts("section:has(polyline) h2"))
          .containsExactly(
              "Memory by cache", "Hit rate", "Heap and budget", "Clearances", "Backlog", "Leaks");
      assertThat(browser.manage().logs().get("browser").getAll()).isEmpty();

      demo.stop();
      Waiting.untilAsserted(
          () -> assertThat(text("#connection")).isEqualTo("the demo is not answering"));
      assertThat(browser.findElement(By.id("spike")).isEnabled()).isFalse();
    }
  }

  @Test
  void namesStayText() throws Exception {
    List<String> names =
        List.of(
            "say \"hi\"} 7", "two\nlines\r", "<b>bold</b> &amp;", "back\\n\\", "кэш 缓存 مخزن 🌊");
    var registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    try (var drainer = Drainer.builder().build();
        var metrics = new EbbMetrics(drainer);
        var server = new LiveServer(0, registry, Map.of())) {
      metrics.bindTo(registry);
      var maps =
          names.stream()
              .map(name -> WeakKeyMap.identityKeys().name(name).drainer(drainer).build())
              .toList();

      try {
        browser.get(server.address().toString());

        Waiting.untilAsserted(
            () ->
                assertThat(texts("#components td:first-child"))
                    .containsExactlyInAnyOrderElementsOf(names));
        assertThat(texts("#components td *")).isEmpty();
      } finally {
        Reference.reachabilityFence(maps);
      }
    }
  }

  @AfterEach
  void leaveThePageAndForgetItsLog() {
    browser.get("about:blank");
    browser.manage().logs().get("browser");
  }

  private static void press(String button) {
    browser.findElement(By.id(button)).click();
  }

  /** Reads in one step, since the page replaces its elements every second. */
  private static List<String> texts(String selector) {
    String script =
        "return [...document.querySelectorAll(arguments[0])].map(node => node.textContent)";
    return ((List<?>) browser.executeScript(script, selector))
        .stream().map(String.class::cast).toList();
  }

  private static String text(String selector) {
    return texts(selector).get(0);
  }

  private static String cell(String component, String heading) {
    List<String> cells = texts("#components td");
    return cells.get(cells.indexOf(component) + texts("#all th").indexOf(heading));
  }

  private static long number(String text) {
    assertThat(text).containsPattern("\\d");
    return Long.parseLong(text.replaceAll("\\D", ""));
  }
}
