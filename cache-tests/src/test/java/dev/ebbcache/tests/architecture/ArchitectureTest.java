package dev.ebbcache.tests.architecture;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noMethods;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaCodeUnit;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.domain.JavaType;
import com.tngtech.archunit.core.domain.properties.HasModifiers;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.ebbcache.Component;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.net.URISyntaxException;
import java.net.URL;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The package rules of cache-core. */
class ArchitectureTest {
  private static final String ROOT = "dev.ebbcache";
  private static final List<String> LAYERS = List.of("drain", "heap", "map", "cleanup", "cache");

  private static final URL LOCATION =
      Component.class.getProtectionDomain().getCodeSource().getLocation();
  private static final JavaClasses CORE = new ClassFileImporter().importUrl(LOCATION);

  /** Mechanisms that a feature keeps in a package of their own. They know nothing of the caches. */
  private static final String[] CACHE_MECHANISMS = {
    ROOT + ".internal.size",
    ROOT + ".internal.protect",
    ROOT + ".internal.load",
    ROOT + ".internal.upkeep",
    ROOT + ".internal.resource"
  };

  /** The internal packages that belong to no layer, and so serve all of them. */
  private static final DescribedPredicate<JavaClass> SUPPORT =
      resideInAnyPackage(ROOT + ".internal..")
          .and(
              DescribedPredicate.not(
                  resideInAnyPackage(
                      LAYERS.stream()
                          .map(layer -> ROOT + ".internal." + layer)
                          .toArray(String[]::new))))
          .and(DescribedPredicate.not(resideInAnyPackage(CACHE_MECHANISMS)));

  @Test
  void packagesUseOnlyThoseBelowThem() {
    var layers =
        layeredArchitecture()
            .consideringOnlyDependenciesInLayers()
            .ensureAllClassesAreContainedInArchitecture()
            .layer("root")
            .definedBy(ROOT)
            .layer("support")
            .definedBy(SUPPORT)
            .optionalLayer("cache mechanisms")
            .definedBy(CACHE_MECHANISMS);
    for (String layer : LAYERS) {
      layers = layers.layer(layer).definedBy(ROOT + "." + layer, ROOT + ".internal." + layer);
    }
    layers
        .whereLayer("root")
        .mayNotAccessAnyLayer()
        .whereLayer("support")
        .mayOnlyAccessLayers("root")
        .whereLayer("drain")
        .mayOnlyAccessLayers("root", "support")
        .whereLayer("cache mechanisms")
        .mayOnlyAccessLayers("root", "support", "drain", "cleanup")
        .whereLayer("heap")
        .mayOnlyAccessLayers("root", "support", "drain")
        .whereLayer("map")
        .mayOnlyAccessLayers("root", "support", "drain")
        .whereLayer("cleanup")
        .mayOnlyAccessLayers("root", "support", "drain")
        .check(CORE);
  }

  @Test
  void theSizingLawUsesNothingElseOfEbb() {
    String law = ROOT + ".internal.law";
    noClasses()
        .that()
        .resideInAPackage(law)
        .should()
        .dependOnClassesThat(
            resideInAnyPackage(ROOT + "..").and(DescribedPredicate.not(resideInAnyPackage(law))))
        .check(CORE);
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
        .containsExactlyInAnyOrderElementsOf(
            Stream.concat(Stream.of(ROOT), LAYERS.stream().map(layer -> ROOT + "." + layer))
                .toList());
    assertThat(module.opens()).isEmpty();
  }

  @Test
  void theApiShowsOnlyJdkTypesAndItsOwn() {
    List<JavaClass> api = CORE.stream().filter(ArchitectureTest::isApi).toList();
    assertThat(api)
        .isNotEmpty()
        .allSatisfy(
            type ->
                assertThat(typesShownBy(type))
                    .as("types in the signatures of %s", type.getName())
                    .allMatch(
                        shown ->
                            shown.isPrimitive()
                                || shown.getPackageName().startsWith("java.")
                                || isApi(shown)));
  }

  @Test
  void dependsOnlyOnTheJdkCaffeineSlf4jAndJspecify() {
    classes()
        .should()
        .onlyDependOnClassesThat(
            resideInAnyPackage(
                ROOT + "..",
                "java..",
                "javax.management..",
                "com.sun.management",
                "com.github.benmanes.caffeine..",
                "org.slf4j..",
                "org.jspecify.."))
        .check(CORE);
  }

  @Test
  void onlyTheCachesUseCaffeine() {
    noClasses()
        .that()
        .resideOutsideOfPackages(
            ROOT + ".cache", ROOT + ".internal.upkeep", ROOT + ".internal.resource")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("com.github.benmanes..")
        .check(CORE);
  }

  @Test
  void nothingUsesUnsafeOrFinalize() {
    noClasses().should().dependOnClassesThat().haveSimpleName("Unsafe").check(CORE);
    noMethods().should().haveName("finalize").check(CORE);
  }

  @Test
  void nothingUsesTheCommonPool() {
    noClasses()
        .should()
        .accessTargetWhere(
            DescribedPredicate.describe(
                "the common pool runs it", ArchitectureTest::usesCommonPool))
        .check(CORE);
  }

  private static boolean usesCommonPool(JavaAccess<?> access) {
    JavaClass owner = access.getTargetOwner();
    String name = access.getName();
    if (owner.isAssignableTo(CompletionStage.class)) {
      boolean takesExecutor = access.getTarget().getFullName().contains(Executor.class.getName());
      return (name.endsWith("Async")
              || name.equals("delayedExecutor")
              || name.equals("defaultExecutor"))
          && !takesExecutor;
    }
    return (owner.isEquivalentTo(ForkJoinPool.class) && name.equals("commonPool"))
        || (owner.getPackageName().startsWith("java.util") && name.startsWith("parallel"));
  }

  private static boolean isApi(JavaClass type) {
    return type.getPackageName().startsWith(ROOT)
        && !type.getPackageName().startsWith(ROOT + ".internal")
        && isVisible(type)
        && type.getEnclosingClass().map(ArchitectureTest::isApi).orElse(true);
  }

  private static boolean isVisible(HasModifiers member) {
    return member.getModifiers().contains(JavaModifier.PUBLIC)
        || member.getModifiers().contains(JavaModifier.PROTECTED);
  }

  private static List<JavaClass> typesShownBy(JavaClass type) {
    List<JavaType> shown = new ArrayList<>(type.getInterfaces());
    // A package-private superclass is an implementation detail that callers cannot name.
    type.getSuperclass().filter(parent -> isVisible(parent.toErasure())).ifPresent(shown::add);
    type.getFields().stream()
        .filter(ArchitectureTest::isVisible)
        .forEach(field -> shown.add(field.getType()));
    for (JavaCodeUnit unit : type.getCodeUnits()) {
      if (isVisible(unit)) {
        shown.add(unit.getReturnType());
        shown.addAll(unit.getParameterTypes());
        shown.addAll(unit.getExceptionTypes());
      }
    }
    return shown.stream()
        .flatMap(each -> each.getAllInvolvedRawTypes().stream())
        .distinct()
        .toList();
  }
}
