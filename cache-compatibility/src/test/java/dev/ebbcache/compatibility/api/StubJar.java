package dev.ebbcache.compatibility.api;

import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import javassist.bytecode.AttributeInfo;
import javassist.bytecode.ClassFile;
import javassist.bytecode.ConstPool;
import javassist.bytecode.ExceptionsAttribute;
import javassist.bytecode.FieldInfo;
import javassist.bytecode.MethodInfo;
import javassist.bytecode.SignatureAttribute;

/** Turns {@link Signatures} back into classes, without code, since japicmp compares jars. */
final class StubJar {
  private StubJar() {}

  static Path write(List<String> signatures, Path jar) throws IOException {
    var types = new ArrayList<ClassFile>();
    for (String text : signatures) {
      Line line = Line.parse(text);
      switch (line.kind()) {
        case "type" -> types.add(type(line));
        case "method" -> addMethod(types.get(types.size() - 1), line);
        case "field" -> addField(types.get(types.size() - 1), line);
        default -> throw new IllegalArgumentException("Not a type, method or field: " + text);
      }
    }
    try (var out = new JarOutputStream(Files.newOutputStream(jar))) {
      for (ClassFile type : types) {
        out.putNextEntry(new JarEntry(type.getName().replace('.', '/') + ".class"));
        type.write(new DataOutputStream(out));
      }
    }
    return jar;
  }

  private static ClassFile type(Line line) {
    var type = new ClassFile(false, line.name(), line.superclassOrDescriptor());
    ConstPool pool = type.getConstPool();
    type.setAccessFlags(line.flags());
    type.setInterfaces(line.interfacesOrExceptions());
    line.generics(pool).forEach(type::addAttribute);
    return type;
  }

  private static void addMethod(ClassFile type, Line line) {
    ConstPool pool = type.getConstPool();
    var method = new MethodInfo(pool, line.name(), line.superclassOrDescriptor());
    method.setAccessFlags(line.flags());
    var thrown = new ExceptionsAttribute(pool);
    thrown.setExceptions(line.interfacesOrExceptions());
    method.setExceptionsAttribute(thrown);
    line.generics(pool).forEach(method::addAttribute);
    type.addMethod2(method);
  }

  private static void addField(ClassFile type, Line line) {
    ConstPool pool = type.getConstPool();
    var field = new FieldInfo(pool, line.name(), line.superclassOrDescriptor());
    field.setAccessFlags(line.flags());
    line.generics(pool).forEach(field::addAttribute);
    type.addField2(field);
  }

  /** One line of {@link Signatures}. */
  record Line(
      String kind,
      List<String> modifiers,
      String name,
      String superclassOrDescriptor,
      List<String> types,
      String signature) {

    static Line parse(String text) {
      String[] columns = text.strip().split(" ", -1);
      if (columns.length != 6) {
        throw new IllegalArgumentException("Expected six columns: " + text);
      }
      return new Line(
          columns[0], items(columns[1]), columns[2], columns[3], items(columns[4]), columns[5]);
    }

    private static List<String> items(String column) {
      return column.equals(Signatures.NONE) ? List.of() : List.of(column.split(",", -1));
    }

    boolean isSealed() {
      return modifiers.contains(Signatures.SEALED);
    }

    int flags() {
      return modifiers.stream()
          .filter(modifier -> !modifier.equals(Signatures.SEALED))
          .mapToInt(modifier -> Signatures.Flag.valueOf(modifier.toUpperCase(Locale.ROOT)).bit)
          .sum();
    }

    String[] interfacesOrExceptions() {
      return types.toArray(String[]::new);
    }

    List<AttributeInfo> generics(ConstPool pool) {
      return signature.equals(Signatures.NONE)
          ? List.of()
          : List.of(new SignatureAttribute(pool, signature));
    }
  }
}
