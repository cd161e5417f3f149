package dev.ebbcache.map;

import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Orders keys that share a hash: first by the <em>rank</em> of their class, then by {@code
 * compareTo}. A rank is a number, so that a bucket need not hold a class and with it a loader.
 */
final class KeyOrder {
  /** The rank of keys that can only be told apart one by one. It sorts first. */
  static final int UNORDERED = 0;

  private static final AtomicInteger lastRank = new AtomicInteger(UNORDERED);

  private static final ClassValue<Integer> RANKS =
      new ClassValue<>() {
        @Override
        protected Integer computeValue(Class<?> type) {
          return comparesWithItself(type) ? lastRank.incrementAndGet() : UNORDERED;
        }
      };

  private KeyOrder() {}

  static int rank(Object key) {
    return key instanceof Comparable ? RANKS.get(key.getClass()) : UNORDERED;
  }

  /** Compares two keys of the same rank, other than {@link #UNORDERED}. */
  @SuppressWarnings("unchecked")
  static int compare(Object key, Object other) {
    return ((Comparable<Object>) key).compareTo(other);
  }

  /** An inherited order is not trusted: the subclass may have its own idea of equality. */
  private static boolean comparesWithItself(Class<?> type) {
    for (Type supertype : type.getGenericInterfaces()) {
      if (supertype instanceof ParameterizedType generic
          && generic.getRawType() == Comparable.class
          && generic.getActualTypeArguments()[0] == type) {
        return true;
      }
    }
    return false;
  }
}
