package dev.ebbcache.map;

import dev.ebbcache.Component;
import dev.ebbcache.internal.reflect.ReferenceFields;
import java.lang.reflect.Field;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** A bounded, breadth-first search for a chain of strong references from one object to another. */
final class PathSearch {
  private static final int MAXIMUM_REFERENCES = 1_000;

  /**
   * The JDK hides its fields, so its containers are read through their methods. These exact classes
   * hold their elements strongly and run none of the user's code to list them, which cannot be said
   * of a subclass, a view or a wrapper.
   */
  private static final Set<Class<?>> CONTAINERS =
      Set.copyOf(
          List.of(
              ArrayDeque.class,
              ArrayList.class,
              ConcurrentHashMap.class,
              ConcurrentLinkedQueue.class,
              CopyOnWriteArrayList.class,
              HashMap.class,
              HashSet.class,
              IdentityHashMap.class,
              LinkedHashMap.class,
              LinkedHashSet.class,
              LinkedList.class,
              TreeMap.class,
              TreeSet.class,
              Arrays.asList().getClass(),
              List.of().getClass(),
              List.of(1).getClass(),
              Map.of().getClass(),
              Map.of(1, 1).getClass(),
              Set.of().getClass(),
              Set.of(1).getClass()));

  private record Hop(@Nullable Hop from, String name, Object object) {}

  private final Object target;
  private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
  private final Queue<Hop> frontier = new ArrayDeque<>();
  private int remaining = MAXIMUM_REFERENCES;
  private @Nullable Hop found;

  private PathSearch(Object target) {
    this.target = target;
  }

  /** Returns the shortest path found, such as {@code .session.listeners[*]}, or null. */
  static @Nullable String find(Object start, Object target) {
    PathSearch search = new PathSearch(target);
    search.follow(null, "", start);
    while (search.isOpen() && !search.frontier.isEmpty()) {
      search.expand(search.frontier.remove());
    }
    if (search.found == null) {
      return null;
    }
    StringBuilder path = new StringBuilder();
    for (Hop hop = search.found; hop != null; hop = hop.from) {
      path.insert(0, hop.name);
    }
    return path.toString();
  }

  private boolean isOpen() {
    return found == null && remaining > 0;
  }

  private void expand(Hop hop) {
    Object object = hop.object;
    if (object instanceof Class<?> type) {
      follow(hop, ".getClassLoader()", type.getClassLoader());
      return;
    }
    if (object instanceof ClassLoader loader) {
      follow(hop, ".getParent()", loader.getParent());
      return;
    }
    // These lead to most of the application, and to the map under inspection.
    if (object instanceof Thread || object instanceof Component) {
      return;
    }
    if (target instanceof Class || target instanceof ClassLoader) {
      follow(hop, ".getClass()", object.getClass());
    }
    if (object instanceof Object[] array) {
      followAll(hop, "[*]", Arrays.asList(array));
    } else if (object instanceof Optional<?> optional) {
      follow(hop, ".get()", optional.orElse(null));
    } else if (object instanceof Map<?, ?> map && CONTAINERS.contains(object.getClass())) {
      followAll(hop, ".keySet()[*]", map.keySet());
      followAll(hop, ".values()[*]", map.values());
    } else if (object instanceof Collection<?> items && CONTAINERS.contains(object.getClass())) {
      followAll(hop, "[*]", items);
    } else {
      if (object instanceof AtomicReference<?> reference) {
        follow(hop, ".get()", reference.get());
      }
      for (Field field : ReferenceFields.of(object.getClass())) {
        follow(hop, "." + field.getName(), ReferenceFields.read(field, object));
      }
    }
  }

  private void followAll(Hop from, String name, Collection<?> elements) {
    try {
      for (Iterator<?> each = elements.iterator(); isOpen() && each.hasNext(); ) {
        follow(from, name, each.next());
      }
    } catch (RuntimeException e) {
      // Its owner is changing the collection. What was read so far is still searched.
    }
  }

  private void follow(@Nullable Hop from, String name, @Nullable Object object) {
    if (!isOpen()) {
      return;
    }
    remaining--;
    if (object == target) {
      found = new Hop(from, name, target);
    } else if (object != null && seen.add(object)) {
      frontier.add(new Hop(from, name, object));
    }
  }
}
