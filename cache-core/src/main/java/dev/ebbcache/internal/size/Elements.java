package dev.ebbcache.internal.size;

import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.RandomAccess;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Elements picked at random from an array, or from another container of a known {@link ShapeKind}.
 */
final class Elements {
  /** What can only be iterated is picked from its start: one element in this many at the least. */
  private static final int LONGEST_STRIDE = 8;

  /** The elements, or the keys and values in turn. */
  final List<@Nullable Object> picked = new ArrayList<>();

  /** How many objects in {@link #picked} make up one element. */
  final int width;

  /** The elements that an iterator had to pass over. */
  int skipped;

  /** Picks up to {@code quota} elements: fewer if the container is changing, or does not tell. */
  Elements(ShapeKind kind, Object container, int length, int quota, SplittableRandom random) {
    int wanted = Math.min(length, quota);
    boolean isHolder = kind == ShapeKind.HOLDER;
    width = (isHolder ? isEntry(container) : container instanceof Map) ? 2 : 1;
    try {
      if (isHolder) {
        pickContent(container);
      } else if (container instanceof Map<?, ?> map) {
        pickInOrder(map.entrySet().iterator(), length, wanted, random);
      } else if (container instanceof Collection<?> collection
          && !(container instanceof List && container instanceof RandomAccess)) {
        pickInOrder(collection.iterator(), length, wanted, random);
      } else {
        for (int i = 0; i < wanted; i++) {
          picked.add(elementAt(container, position(i, wanted, length, random)));
        }
      }
    } catch (RuntimeException changed) {
      // Without the user's lock, a writer can make any call fail. What was picked stands for all.
    }
  }

  private void pickInOrder(Iterator<?> iterator, int length, int wanted, SplittableRandom random) {
    int span = Math.min(length, wanted * LONGEST_STRIDE);
    for (int i = 0; i < wanted; i++) {
      for (int next = position(i, wanted, span, random); i + skipped < next; skipped++) {
        iterator.next();
      }
      pick(iterator.next());
    }
  }

  private void pick(@Nullable Object element) {
    if (width == 2 && element instanceof Map.Entry<?, ?> mapping) {
      Object value = mapping.getValue();
      picked.add(mapping.getKey());
      picked.add(value);
    } else {
      picked.add(element);
    }
  }

  /** A proxy may have the interface too, but its methods are the user's. */
  private static boolean isEntry(Object holder) {
    return holder instanceof Map.Entry && !(holder instanceof Proxy);
  }

  @SuppressWarnings("ByteBufferBackingArray") // a slice keeps the whole array alive
  private void pickContent(Object holder) {
    if (holder instanceof Optional<?> optional) {
      pick(optional.orElse(null));
    } else if (holder instanceof AtomicReference<?> reference) {
      pick(reference.get());
    } else if (holder instanceof ConcurrentHashMap.KeySetView<?, ?> keys) {
      pick(keys.getMap());
    } else if (holder instanceof ByteBuffer buffer) {
      pick(buffer.array());
    } else if (holder instanceof Proxy) {
      pick(Proxy.getInvocationHandler(holder));
    } else if (holder instanceof Map.Entry) {
      pick(holder);
    } else if (holder instanceof CompletableFuture<?> future
        && future.isDone()
        && !future.isCompletedExceptionally()) {
      pick(future.join());
    }
  }

  /** A random place in one of several equal parts. A fixed stride could fall in with a pattern. */
  private static int position(long part, int parts, int length, SplittableRandom random) {
    int from = (int) (part * length / parts);
    return parts == length ? from : random.nextInt(from, (int) ((part + 1) * length / parts));
  }

  private static @Nullable Object elementAt(Object container, int index) {
    if (container instanceof Object[] array) {
      return array[index];
    }
    return container instanceof List<?> list
        ? list.get(index)
        : ((AtomicReferenceArray<?>) container).get(index);
  }
}
