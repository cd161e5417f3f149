package dev.ebbcache.tests.architecture;

import static dev.ebbcache.tests.architecture.HouseRule.ROOT;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.ebbcache.Component;
import java.io.IOException;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.net.URISyntaxException;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Holds cache-core to each {@link HouseRule}, and shows that each can fail. */
class ArchitectureTest {
  private static final URL LOCATION =
      Component.class.getProtectionDomain().getCodeSource().getLocation();
  private static final JavaClasses CORE = new ClassFileImporter().importUrl(LOCATION);

  @ParameterizedTest
  @EnumSource
  void theCoreKeeps(HouseRule rule) {
    assertThat(CORE.contain(Component.class)).isTrue();
    assertThat(rule.breaches(CORE)).isEmpty();
  }

  @Test
  void everyClassThatMayCatchAFullHeapOrStackStillDoes() {
    assertThat(
            CORE.stream().filter(HouseRule::catchesFullHeapOrStack).map(HouseRule::outermostName))
        .containsAll(HouseRule.MAY_CATCH.keySet());
  }

  @Test
  void theModuleExportsTheApiAndNothingElse() throws URISyntaxException {
    ModuleDescriptor module =
        ModuleFinder.of(Path.of(LOCATION.toURI())).find(ROOT).orElseThrow().descriptor();
    assertThat(module.exports())
        .flatMap(ModuleDescriptor.Exports::targets)
        .isSubsetOf(ROOT + ".metrics", ROOT + ".redis", ROOT + ".spring");
    assertThat(module.exports())
        .filteredOn(ModuleDescriptor.Exports::isQualified)
        .map(ModuleDescriptor.Exports::source)
        .as("the internal packages that Ebb's other modules may use")
        .isSubsetOf(ROOT + ".internal.log", ROOT + ".internal.option");
    assertThat(module.exports())
        .filteredOn(export -> !export.isQualified())
        .map(ModuleDescriptor.Exports::source)
        .containsExactlyInAnyOrderElementsOf(HouseRule.MAY_USE.keySet());
    assertThat(module.opens()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void anOffenderBreaks(HouseRule rule, @TempDir Path directory) throws IOException {
    assertThat(rule.breaches(compile(offenderOf(rule), directory)))
        .anyMatch(breach -> breach.contains("Offender"));
  }

  /** Returns the source of public types, by their names below the root package. */
  private static Map<String, String> offenderOf(HouseRule rule) {
    return switch (rule) {
      case PACKAGES_USE_ONLY_WHAT_THE_TABLE_ALLOWS ->
          offenderIn("map", "dev.ebbcache.heap.HeapBudget budget;");
      case EVERY_PACKAGE_IS_IN_THE_TABLE_OR_INTERNAL -> offenderIn("util", "");
      case INTERNAL_PACKAGES_USE_NO_FEATURE ->
          offenderIn("internal.view", "dev.ebbcache.drain.Drainer drainer;");
      case NO_PACKAGES_USE_EACH_OTHER_IN_A_CIRCLE ->
          Map.of(
              "internal.a.Offender", "class Offender { dev.ebbcache.internal.b.Other other; }",
              "internal.b.Other", "class Other { dev.ebbcache.internal.a.Offender first; }");
      case THE_SIZING_LAW_KNOWS_NO_COMPONENT ->
          offenderIn("internal.law", "dev.ebbcache.Component component;");
      case NO_TWO_CLASSES_SHARE_A_NAME ->
          Map.of(
              "map.Offender", "class Offender {}",
              "cache.Outer", "class Outer { private record Offender() {} }");
      case ONLY_THE_LOW_MEMORY_PACKAGE_CATCHES_A_FULL_HEAP_OR_STACK ->
          offenderIn(
              "map", "Runnable r = () -> { try { notify(); } catch (OutOfMemoryError e) {} };");
      case ONLY_THE_LOG_STARTS_SLF4J ->
          offenderIn("map", "Object log = org.slf4j.LoggerFactory.getLogger(getClass());");
      case A_SNAPSHOT_IS_A_RECORD_INSIDE_THE_CLASS_THAT_FILLS_IT ->
          Map.of(
              "map.SomeStats", "interface SomeStats {}",
              "map.Offender", "record Offender() implements SomeStats {}");
      case THE_API_SHOWS_ONLY_JDK_TYPES_AND_ITS_OWN ->
          offenderIn("map", "public java.util.List<org.slf4j.Logger> loggers;");
      case ONLY_THE_JDK_CAFFEINE_SLF4J_AND_JSPECIFY_ARE_USED ->
          offenderIn("map", "org.junit.jupiter.api.Test test;");
      case ONLY_THE_CACHES_USE_CAFFEINE ->
          offenderIn("map", "com.github.benmanes.caffeine.cache.Ticker ticker;");
      case NOTHING_USES_UNSAFE -> offenderIn("map", "class Unsafe {} Unsafe unsafe;");
      case NOTHING_HAS_A_FINALIZER ->
          offenderIn(
              "map",
              "@SuppressWarnings({\"deprecation\", \"removal\"}) protected void finalize() {}");
      case NOTHING_USES_THE_COMMON_POOL ->
          offenderIn("map", "Object f = java.util.concurrent.CompletableFuture.runAsync(null);");
    };
  }

  private static Map<String, String> offenderIn(String room, String members) {
    return Map.of(room + ".Offender", "class Offender { " + members + " }");
  }

  private static JavaClasses compile(Map<String, String> sources, Path directory)
      throws IOException {
    List<String> arguments = new ArrayList<>(List.of("-proc:none", "-d", directory.toString()));
    for (var source : sources.entrySet()) {
      String name = ROOT + "." + source.getKey();
      int dot = name.lastIndexOf('.');
      String text = "package " + name.substring(0, dot) + "; public " + source.getValue();
      arguments.add(
          Files.writeString(directory.resolve(name.substring(dot + 1) + ".java"), text).toString());
    }
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, arguments.toArray(String[]::new)))
        .isZero();
    return new ClassFileImporter().importPath(directory);
  }
}
