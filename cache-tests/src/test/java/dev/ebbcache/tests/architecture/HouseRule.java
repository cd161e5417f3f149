package dev.ebbcache.tests.architecture;

import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.util.Map.entry;

import com.tngtech.archunit.core.domain.Dependency;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaCodeUnit;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.domain.JavaType;
import com.tngtech.archunit.core.domain.properties.HasModifiers;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The rules of cache-core, which docs/architecture.md explains. */
enum HouseRule {
  PACKAGES_USE_ONLY_WHAT_THE_TABLE_ALLOWS {
    @Override
    Stream<String> breaches(JavaClasses classes) {
      return uses(
          classes, (user, used) -> !isInternal(user) && isEbb(used) && !isAllowed(user, used));
    }
  },

  EVERY_PACKAGE_IS_IN_THE_TABLE_OR_INTERNAL {
    @Override
    Stream<String> breaches(JavaClasses classes) {
      return names(
          classes, type -> !isInternal(type) && !MAY_USE.containsKey(type.getPackageName()));
    }
  },

  INTERNAL_PACKAGES_USE_NO_FEATURE {
    @Override
    Stream<String> breaches(JavaClasses classes) {
      return uses(
          classes,
          (user, used) ->
              isInternal(user)
                  && isEbb(used)
                  && !isInternal(used)
                  && !used.getPackageName().equals(ROOT));
    }
  },

  NO_PACKAGES_USE_EACH_OTHER_IN_A_CIRCLE {
    @Override
    Stream<String> breaches(JavaClasses classes) {
      return slices()
          .matching("dev.(**)")
          .should()
          .beFreeOfCycles()
          .evaluate(classes)
          .getFailureReport()
          .getDetails()
          .stream();
    }
  },

  THE_SIZING_LAW_KNOWS_NO_COMPONENT {
    @Override
    Stream<String> breaches(JavaClasses classes) {
      return uses(
          classes, (user, used) -> isIn(user, LAW) && isEbb(used) && !isIn(used, LAW, LOW_MEMORY));
    }
  },

  NO_TWO_CLASSES_SHARE_A_NAME {
    @Override
    Stream<String> breaches(JavaClasses classes) {
      Predicate<JavaClass> hasNamesake =
          type ->
              classes.stream()
                      .filter(other -> other.getSimpleName().equals(type.getSimpleName()))
                      .count()
                  > 1;
      return names(classes, type -> hasNameOfItsOwn(type) && hasNamesake.test(type));
    }
  },

  ONLY_THE_LOW_MEMORY_PACKAGE_CATCHES_A_FULL_HEAP_OR_STACK {
    @Override
    Stream<String> breaches(JavaClasses classes) {
      return names(
          classes,
          type ->
              catchesFullHeapOrStack(type)
                  && !isIn(type, LOW_MEMORY)
                  && !MAY_CATCH.containsKey(outermostName(type)));
    }
  },

  ONLY_THE_LOG_STARTS_SLF4J {
    @Override
    Stream<String> breaches(JavaClasses classes) {
      return uses(
          classes,
          (user, used) ->
              used.getName().equals("org.slf4j.LoggerFactory")
                  && !user.getName().equals(INTERNAL + ".log.Log"));
    }
  },

  A_SNAPSHOT_IS_A_RECORD_INSIDE_THE_CLASS_THAT_FILLS_IT {
    @Override
    Stream<String> breaches(JavaClasses classes) {
      return names(
          classes,
          type ->
              isSnapshot(type)
                  && !(type.isRecord() && type.isNestedClass() && isMadeOnlyInItsFile(type)));
    }
  },

  THE_API_SHOWS_ONLY_JDK_TYPES_AND_ITS_OWN {
    @Override
    Stream<String> breaches(JavaClasses classes) {
      Predicate<JavaClass> fit =
          shown -> shown.isPrimitive() || isIn(shown, "java") || isApi(shown);
      return names(classes, type -> isApi(type) && !typesShownBy(type).stream().allMatch(fit));
    }
  },

  ONLY_THE_JDK_CAFFEINE_SLF4J_AND_JSPECIFY_ARE_USED {
    @Override
    Stream<String> breaches(JavaClasses classes) {
      return uses(
          classes,
          (user, used) ->
              !isEbb(used)
                  && !used.isPrimitive()
                  && !isIn(
                      used,
                      "java",
                      "javax.management",
                      "com.sun.management",
                      CAFFEINE,
                      "org.slf4j",
                      "org.jspecify"));
    }
  },

  ONLY_THE_CACHES_USE_CAFFEINE {
    @Override
    Stream<String> breaches(JavaClasses classes) {
      return uses(
          classes,
          (user, used) ->
              isIn(used, CAFFEINE)
                  && !isIn(user, CACHE, INTERNAL + ".upkeep", INTERNAL + ".resource"));
    }
  },

  NOTHING_USES_UNSAFE {
    @Override
    Stream<String> breaches(JavaClasses classes) {
      return uses(classes, (user, used) -> used.getSimpleName().equals("Unsafe"));
    }
  },

  NOTHING_HAS_A_FINALIZER {
    @Override
    Stream<String> breaches(JavaClasses classes) {
      return names(classes, type -> type.tryGetMethod("finalize").isPresent());
    }
  },

  NOTHING_USES_THE_COMMON_POOL {
    @Override
    Stream<String> breaches(JavaClasses classes) {
      return names(
          classes, type -> type.getAccessesFromSelf().stream().anyMatch(HouseRule::usesCommonPool));
    }
  };

  static final String ROOT = "dev.ebbcache";
  private static final String DRAIN = ROOT + ".drain";
  private static final String HEAP = ROOT + ".heap";
  private static final String MAP = ROOT + ".map";
  private static final String CLEANUP = ROOT + ".cleanup";
  private static final String CACHE = ROOT + ".cache";
  private static final String INTERNAL = ROOT + ".internal";
  private static final String LAW = INTERNAL + ".law";
  private static final String LOW_MEMORY = INTERNAL + ".lowmemory";
  private static final String CAFFEINE = "com.github.benmanes.caffeine";

  /** The public packages, and what else of Ebb each may use. */
  static final Map<String, Set<String>> MAY_USE =
      Map.of(
          ROOT, Set.of(),
          DRAIN, Set.of(ROOT, INTERNAL),
          HEAP, Set.of(ROOT, INTERNAL, DRAIN),
          MAP, Set.of(ROOT, INTERNAL, DRAIN),
          CLEANUP, Set.of(ROOT, INTERNAL, DRAIN),
          CACHE, Set.of(ROOT, INTERNAL, DRAIN, HEAP, MAP, CLEANUP));

  /** The other classes that catch a full heap or stack, and why they cannot leave it to a step. */
  static final Map<String, String> MAY_CATCH =
      Map.ofEntries(
          entry("LogText", "a user's toString may recurse without end"),
          entry(
              "RemovalNotifier", "it reports the error itself, and must not wait on a full stack"),
          entry("RegistrationTable", "it frees a spin lock where there is no stack for a call"),
          entry("Registration", "it marks what has happened where there is no stack for a call"),
          entry("Loads", "it gives a load up where there is no stack for a call"),
          entry("AsyncLoad", "it does as Loads does, and fails a future with the error itself"),
          entry("Upkeep", "it hides a full heap from Caffeine, but must pass a full stack on"));

  /** Describes each place where the classes break this rule. */
  abstract Stream<String> breaches(JavaClasses classes);

  static boolean catchesFullHeapOrStack(JavaClass type) {
    return type.getCodeUnits().stream()
        .flatMap(unit -> unit.getTryCatchBlocks().stream())
        .flatMap(block -> block.getCaughtThrowables().stream())
        .anyMatch(caught -> caught.isAssignableTo(VirtualMachineError.class));
  }

  static String outermostName(JavaClass type) {
    return type.getEnclosingClass().map(HouseRule::outermostName).orElse(type.getSimpleName());
  }

  private static Stream<String> names(JavaClasses classes, Predicate<JavaClass> forbidden) {
    return classes.stream().filter(forbidden).map(JavaClass::getName);
  }

  private static Stream<String> uses(
      JavaClasses classes, BiPredicate<JavaClass, JavaClass> forbidden) {
    return classes.stream()
        .flatMap(type -> type.getDirectDependenciesFromSelf().stream())
        .filter(
            use ->
                forbidden.test(use.getOriginClass(), use.getTargetClass().getBaseComponentType()))
        .map(Dependency::getDescription);
  }

  /** Whether the type is in one of the packages, or below it. */
  private static boolean isIn(JavaClass type, String... packages) {
    return Stream.of(packages).anyMatch(name -> type.getName().startsWith(name + "."));
  }

  private static boolean isEbb(JavaClass type) {
    return isIn(type, ROOT);
  }

  private static boolean isInternal(JavaClass type) {
    return isIn(type, INTERNAL);
  }

  private static boolean isAllowed(JavaClass user, JavaClass used) {
    String room = isInternal(used) ? INTERNAL : used.getPackageName();
    return room.equals(user.getPackageName())
        || MAY_USE.getOrDefault(user.getPackageName(), Set.of()).contains(room);
  }

  private static boolean hasNameOfItsOwn(JavaClass type) {
    String name = type.getSimpleName();
    return !name.isEmpty()
        && !name.equals("package-info")
        && !(name.equals("Builder") && type.isNestedClass());
  }

  private static boolean isSnapshot(JavaClass type) {
    return type.getRawInterfaces().stream()
        .anyMatch(shown -> isApi(shown) && shown.getSimpleName().endsWith("Stats"));
  }

  private static boolean isMadeOnlyInItsFile(JavaClass type) {
    return type.getConstructorCallsToSelf().stream()
        .allMatch(call -> outermostName(call.getOriginOwner()).equals(outermostName(type)));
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
    return isEbb(type)
        && !isInternal(type)
        && isVisible(type)
        && type.getEnclosingClass().map(HouseRule::isApi).orElse(true);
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
        .filter(HouseRule::isVisible)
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
