package dev.ebbcache.compatibility.api;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.model.AccessModifier;
import japicmp.model.JApiBehavior;
import japicmp.model.JApiChangeStatus;
import japicmp.model.JApiClass;
import japicmp.model.JApiCompatibility;
import japicmp.model.JApiCompatibilityChange;
import japicmp.model.JApiCompatibilityChangeType;
import japicmp.model.JApiMethod;
import japicmp.model.JApiParameter;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** What japicmp finds would stop code written against one API compiling or linking with another. */
final class Incompatibilities {
  /** These break only those who implement a type, and nobody can have implemented a sealed one. */
  private static final Set<JApiCompatibilityChangeType> NEW_ABSTRACT_METHOD =
      Set.of(
          JApiCompatibilityChangeType.METHOD_ADDED_TO_INTERFACE,
          JApiCompatibilityChangeType.METHOD_ABSTRACT_ADDED_IN_IMPLEMENTED_INTERFACE);

  private final List<String> found = new ArrayList<>();

  private Incompatibilities() {}

  /** Compares two lists of {@link Signatures}, and returns a line for each break. */
  static List<String> between(List<String> released, List<String> current, Path scratch)
      throws IOException {
    var options = new JarArchiveComparatorOptions();
    options.setAccessModifier(AccessModifier.PROTECTED);
    // With two class paths, a released type's supertypes are looked up among the released types.
    Path before = StubJar.write(released, scratch.resolve("released.jar"));
    Path after = StubJar.write(current, scratch.resolve("current.jar"));
    options.setClassPathMode(JarArchiveComparatorOptions.ClassPathMode.TWO_SEPARATE_CLASSPATHS);
    options.setOldClassPath(withLibraries(before));
    options.setNewClassPath(withLibraries(after));

    Set<String> sealedBefore = sealedTypes(released);
    Set<String> sealedAfter = sealedTypes(current);
    var incompatibilities = new Incompatibilities();
    for (JApiClass type :
        new JarArchiveComparator(options)
            .compare(
                new JApiCmpArchive(before.toFile(), "released"),
                new JApiCmpArchive(after.toFile(), "current"))) {
      if (type.getChangeStatus() == JApiChangeStatus.NEW) {
        continue;
      }
      String name = type.getFullyQualifiedName();
      incompatibilities.check(type, sealedBefore.contains(name));
      // japicmp does not look at whether a type is sealed.
      if (sealedAfter.contains(name) && !sealedBefore.contains(name)) {
        incompatibilities.found.add(
            name + ": " + JApiCompatibilityChangeType.CLASS_NOW_NOT_EXTENDABLE);
      }
    }
    return incompatibilities.found;
  }

  private static Set<String> sealedTypes(List<String> signatures) {
    return signatures.stream()
        .map(StubJar.Line::parse)
        .filter(StubJar.Line::isSealed)
        .map(StubJar.Line::name)
        .collect(toSet());
  }

  private static List<String> withLibraries(Path jar) {
    var classPath = new ArrayList<>(List.of(jar.toString()));
    classPath.addAll(List.of(System.getProperty("java.class.path").split(File.pathSeparator, -1)));
    return classPath;
  }

  private void check(JApiClass type, boolean sealed) {
    String name = type.getFullyQualifiedName();
    note(name, type, sealed);
    note(name, type.getSuperclass(), sealed);
    type.getInterfaces().forEach(implemented -> note(name, implemented, sealed));
    type.getGenericTemplates().forEach(variable -> note(name, variable, sealed));
    type.getFields().forEach(field -> note(name + "." + field.getName(), field, sealed));
    type.getConstructors().forEach(constructor -> check(name, constructor, sealed));
    type.getMethods().forEach(method -> check(name, method, sealed));
  }

  private void check(String type, JApiBehavior member, boolean sealed) {
    String name =
        member.getParameters().stream()
            .map(JApiParameter::getType)
            .collect(joining(", ", type + "." + member.getName() + "(", ")"));
    note(name, member, sealed);
    if (member.getChangeStatus() != JApiChangeStatus.NEW) {
      member.getParameters().forEach(parameter -> note(name, parameter, sealed));
      member.getGenericTemplates().forEach(variable -> note(name, variable, sealed));
      if (member instanceof JApiMethod method) {
        note(name, method.getReturnType(), sealed);
      }
    }
  }

  private void note(String name, JApiCompatibility element, boolean sealed) {
    for (JApiCompatibilityChange change : element.getCompatibilityChanges()) {
      boolean compatible =
          (change.isBinaryCompatible() && change.isSourceCompatible())
              || (sealed && NEW_ABSTRACT_METHOD.contains(change.getType()));
      if (!compatible) {
        found.add(name + ": " + change.getType());
      }
    }
  }
}
