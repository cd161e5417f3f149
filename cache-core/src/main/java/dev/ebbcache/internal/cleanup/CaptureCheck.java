package dev.ebbcache.internal.cleanup;

import dev.ebbcache.internal.reflect.ReferenceFields;
import java.lang.reflect.Field;

/** Refuses an action that would keep its own owner alive, and so could never run. */
final class CaptureCheck {
  private static final String ADVICE =
      ", so the owner could never be collected. Use a static nested class, or a lambda that captures"
          + " only local copies of the state to free.";

  private CaptureCheck() {}

  @SuppressWarnings("ReferenceEquality")
  static void check(Object owner, Runnable action) {
    if (action == owner) {
      throw new IllegalArgumentException(
          "The action is its own owner, a " + owner.getClass().getName() + ADVICE);
    }
    for (Field field : ReferenceFields.of(action.getClass())) {
      if (ReferenceFields.read(field, action) == owner) {
        throw captured(owner, field);
      }
    }
  }

  private static IllegalArgumentException captured(Object owner, Field field) {
    return new IllegalArgumentException(
        "The action holds its owner, a "
            + owner.getClass().getName()
            + ", in the field "
            + field.getDeclaringClass().getName()
            + "."
            + field.getName()
            + ADVICE);
  }
}
