package dev.ebbcache.cleanup;

import dev.ebbcache.internal.reflect.ReferenceFields;
import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import org.jspecify.annotations.Nullable;

/** Refuses an action that would keep its own owner alive, and so could never run. */
final class CaptureCheck {
  private static final String ADVICE =
      ", so the owner could never be collected. Use a static nested class, or a lambda that captures"
          + " only local copies of the state to free.";

  /** A cleaner serves few kinds of owner. More pairs would take as long to search as the fields. */
  private static final int MAXIMUM_SAFE_PAIRS = 4;

  /** A race may lose a pair, which is then found again. */
  private volatile @Nullable SafePair safePairs;

  @SuppressWarnings("ReferenceEquality")
  void check(Object owner, Runnable action) {
    if (action == owner) {
      throw new IllegalArgumentException(
          "The action is its own owner, a " + owner.getClass().getName() + ADVICE);
    }
    for (SafePair pair = safePairs; pair != null; pair = pair.next) {
      if (pair.refersTo(action.getClass()) && pair.ownerClass.refersTo(owner.getClass())) {
        return;
      }
    }
    checkFields(owner, action);
  }

  @SuppressWarnings("ReferenceEquality")
  private void checkFields(Object owner, Runnable action) {
    boolean safe = true;
    for (Field field : ReferenceFields.of(action.getClass())) {
      if (field.getType().isInstance(owner)) {
        safe = false;
        if (ReferenceFields.read(field, action) == owner) {
          throw captured(owner, field);
        }
      }
    }
    SafePair known = safePairs;
    if (safe && (known == null || known.count < MAXIMUM_SAFE_PAIRS)) {
      safePairs = new SafePair(action.getClass(), owner.getClass(), known);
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

  /**
   * A class of action that has no field of a type that could hold a class of owner, remembered so
   * that a registration need not look the fields up. Weak, so that both classes can unload.
   */
  private static final class SafePair extends WeakReference<Class<?>> {
    final WeakReference<Class<?>> ownerClass;
    final @Nullable SafePair next;
    final int count;

    SafePair(Class<?> actionClass, Class<?> ownerClass, @Nullable SafePair next) {
      super(actionClass);
      this.ownerClass = new WeakReference<>(ownerClass);
      this.next = next;
      this.count = next == null ? 1 : next.count + 1;
    }
  }
}
