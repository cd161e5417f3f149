package dev.ebbcache.internal.size;

import dev.ebbcache.internal.reflect.ReferenceFields;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * One bounded walk over what an entry reaches. It runs no code of the user's and takes no lock.
 *
 * <p>The walk goes level by level, and gives each level a share of the steps that are left. A level
 * that needs more is sampled: some elements of each container are followed and, if that is still
 * too much, some of the level's objects. Each object that is followed then stands for those that
 * were not. An object is charged as soon as it is found, so a large array is seldom missed.
 *
 * <p>Sampling is unbiased for a tree. A graph that does not end within the steps, such as a long
 * chain, gives a partial footprint of only what was seen.
 *
 * <p>A sample is right only on average: it may miss the one huge element of a list. A walk that
 * must be right for this very entry skips nothing, and is partial if that would take too long.
 */
final class Walk {
  /** Sampling begins at a level that would take over a quarter of what is left of these steps. */
  private static final int PLANNED_STEPS = 4_096;

  private static final int MOST_STEPS = 2 * PLANNED_STEPS;
  private static final int MOST_STEPS_OF_A_WHOLE_WALK = 32_768;
  private static final int FEWEST_STEPS_OF_A_LEVEL = 64;
  private static final int FEWEST_ELEMENTS = 4;
  private static final int SKIPS_IN_A_STEP = 4;

  /** Making a walk's tables takes as long as following this many references. */
  private static final int STEPS_TO_START = 2;

  private final Sharing sharing;
  private final IdentityHashMap<Object, Part> found = new IdentityHashMap<>(8);
  private final SplittableRandom random;

  private List<Part> nextLevel = new ArrayList<>();
  private int steps = STEPS_TO_START;
  private int choices;
  private double reachedBytes;
  private double ownBytes;
  private long seenBytes;
  private double seenOwnBytes;
  private @Nullable String obstacle;

  /** Starts at a key and a value. */
  Walk(@Nullable Object key, Object value, Sharing sharing, long seed) {
    this.sharing = sharing;
    this.random = new SplittableRandom(seed);
    find(key, null, 1, 0);
    find(value, null, 1, 0);
  }

  /** Follows as much as the steps allow. {@code overhead} is what the cache spends on an entry. */
  Footprint sample(long overhead) {
    while (!nextLevel.isEmpty() && steps < MOST_STEPS) {
      int allowed = Math.max(FEWEST_STEPS_OF_A_LEVEL, (PLANNED_STEPS - steps) / 4);
      int quota = allowed;
      while (quota > FEWEST_ELEMENTS && stepsFor(quota) > allowed) {
        quota = Math.max(FEWEST_ELEMENTS, quota * 2 / 3);
      }
      descend(quota, Math.min(1, (double) allowed / stepsFor(quota)), MOST_STEPS);
    }
    return footprint(overhead);
  }

  /** As {@link #sample}, but follows every reference or gives up. */
  Footprint whole(long overhead) {
    int all = Integer.MAX_VALUE;
    while (!nextLevel.isEmpty() && steps + stepsFor(all) <= MOST_STEPS_OF_A_WHOLE_WALK) {
      descend(all, 1, all);
    }
    return footprint(overhead);
  }

  private Footprint footprint(long overhead) {
    if (!nextLevel.isEmpty()) {
      String unfinished = nextLevel.get(0).object.getClass().getName();
      return new Footprint(overhead + seenBytes, overhead + (long) seenOwnBytes, steps, unfinished);
    }
    double heap = (double) Runtime.getRuntime().maxMemory();
    return new Footprint(
        overhead + Math.round(Math.min(heap, reachedBytes)),
        overhead + Math.round(Math.min(heap, ownBytes)),
        steps,
        obstacle);
  }

  /** Expands each object of a level by the chance, and follows up to the quota of its elements. */
  private void descend(int quota, double chance, int mostSteps) {
    List<Part> level = nextLevel;
    nextLevel = new ArrayList<>();
    for (Part part : level) {
      if (steps >= mostSteps) {
        nextLevel.add(part);
      } else if (chance == 1 || part.isJunction) {
        expand(part, part.standsFor, part.choice, quota);
      } else if (random.nextDouble() < chance) {
        expand(part, part.standsFor / chance, ++choices, quota);
      }
    }
  }

  private long stepsFor(int quota) {
    long needed = 0;
    for (Part part : nextLevel) {
      needed += part.fields.length + Math.min(part.length, quota);
    }
    return needed;
  }

  private void expand(Part part, double standsFor, int choice, int quota) {
    part.isExpanded = true;
    for (Field field : part.fields) {
      // With --add-opens the JDK's fields are readable, but its kind has accounted for them.
      if (part.kind == ShapeKind.FIELDS || !Shape.isJdk(field.getDeclaringClass())) {
        find(ReferenceFields.read(field, part.object), part, standsFor, choice);
      }
    }
    if (part.length > 0) {
      expandContainer(part, standsFor, choice, quota);
    }
  }

  private void expandContainer(Part part, double standsFor, int choice, int quota) {
    Elements elements = new Elements(part.kind, part.object, part.length, quota, random);
    steps += elements.skipped / SKIPS_IN_A_STEP;
    int count = elements.picked.size() / elements.width;
    if (count == 0) {
      stumble(part.object);
    }
    for (int i = 0; i < count; i++) {
      int choiceOfElement = count == part.length ? choice : ++choices;
      for (int half = 0; half < elements.width; half++) {
        Object element = elements.picked.get(i * elements.width + half);
        find(element, part, standsFor * part.length / count, choiceOfElement);
      }
    }
  }

  private void find(@Nullable Object object, @Nullable Part parent, double standsFor, int choice) {
    steps++;
    if (object == null) {
      return;
    }
    Shape shape = Shape.of(object.getClass());
    if (shape.kind() == ShapeKind.CONSTANT) {
      return;
    }
    Part known = found.get(object);
    if (known != null) {
      // An object that two choices lead to, like a header that all rows point to, exists only once.
      if (choice != known.choice && !known.isExpanded) {
        charge(known, 1 - known.standsFor);
        known.standsFor = 1;
        known.isJunction = true;
      }
      return;
    }
    double portion = sharing.portionOf(object, /* isRoot= */ parent == null);
    if (portion == 0) {
      return;
    }
    Part part = new Part(object, shape, lengthOf(object, shape), standsFor, choice);
    part.portion = parent == null ? portion : Math.min(portion, parent.portion);
    found.put(object, part);
    charge(part, standsFor);
    seenBytes += part.bytes;
    seenOwnBytes += part.bytes * part.portion;
    if (shape.opaque()) {
      stumble(object);
    }
    if (part.length > 0 || part.fields.length > 0) {
      nextLevel.add(part);
    }
  }

  private int lengthOf(Object object, Shape shape) {
    try {
      return Math.max(0, shape.kind().lengthOf(object));
    } catch (RuntimeException changed) {
      stumble(object); // A sorted set's range view counts by iterating, and a writer can end that.
      return 0;
    }
  }

  private void charge(Part part, double times) {
    reachedBytes += times * part.bytes;
    ownBytes += times * part.bytes * part.portion;
  }

  private void stumble(Object object) {
    if (obstacle == null) {
      obstacle = object.getClass().getName();
    }
  }

  private static final class Part {
    final Object object;
    final ShapeKind kind;
    final Field[] fields;
    final int length;
    final long bytes;

    /** The number of the last random choice on the way here. */
    final int choice;

    /** How many objects like this one the entry is taken to hold. */
    double standsFor;

    /** The share of it that is this entry's, and not other entries'. */
    double portion;

    boolean isExpanded;
    boolean isJunction;

    Part(Object object, Shape shape, int length, double standsFor, int choice) {
      this.object = object;
      this.kind = shape.kind();
      this.fields = ReferenceFields.of(object.getClass());
      this.length = length;
      this.bytes = shape.bytes() + kind.storageOf(object, length);
      this.standsFor = standsFor;
      this.choice = choice;
    }
  }
}
