package dev.ebbcache.internal.reflect;

import java.lang.ref.Reference;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The instance fields through which an object holds others strongly, as far as we may read. */
public final class ReferenceFields {
  // A ClassValue stores its value in the class that was asked about. The value is a bare Field[],
  // which reaches only that class and the JDK: a type of ours there would let a class of a parent
  // loader pin the loader of this library.
  private static final ClassValue<Field[]> FIELDS =
      new ClassValue<>() {
        @Override
        protected Field[] computeValue(Class<?> type) {
          return find(type);
        }
      };

  private ReferenceFields() {}

  /**
   * Returns the readable reference fields of a class, inherited ones included. Fields that the
   * module system hides are left out, as are those of {@link Reference}. The array is shared and
   * must not be changed.
   */
  public static Field[] of(Class<?> type) {
    return FIELDS.get(type);
  }

  /** Reads a field that {@link #of} returned for the class of {@code holder}. */
  public static @Nullable Object read(Field field, Object holder) {
    try {
      return field.get(holder);
    } catch (IllegalAccessException e) {
      throw new IllegalArgumentException(field + " was not made readable", e);
    }
  }

  private static Field[] find(Class<?> type) {
    List<Field> found = new ArrayList<>();
    for (Class<?> c = type; c != null && c != Reference.class; c = c.getSuperclass()) {
      found.addAll(declaredBy(c));
    }
    return found.toArray(new Field[0]);
  }

  private static List<Field> declaredBy(Class<?> type) {
    try {
      List<Field> found = new ArrayList<>();
      for (Field field : type.getDeclaredFields()) {
        if (!Modifier.isStatic(field.getModifiers())
            && !field.getType().isPrimitive()
            && field.trySetAccessible()) {
          found.add(field);
        }
      }
      return found;
    } catch (LinkageError | SecurityException hidden) {
      // A field's type is an optional dependency that is absent, or a policy forbids the look.
      return List.of();
    }
  }
}
