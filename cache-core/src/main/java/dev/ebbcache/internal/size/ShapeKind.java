package dev.ebbcache.internal.size;

import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.Collection;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReferenceArray;

/**
 * How an object is sized. The JDK's fields cannot be read, so its classes are asked through their
 * methods, and their insides are modelled.
 *
 * <p>A class is listed only if the methods used here take no lock and call nothing that a user
 * could have written. That rules out every wrapper and view, such as {@code
 * Collections.unmodifiableList}: all their methods call a collection whose class they do not tell.
 */
enum ShapeKind {
  /** Sized by its fields, as far as they can be read. */
  FIELDS,

  /** Belongs to the program and not to an entry, as a class or a thread does. */
  CONSTANT,

  STRING,
  PRIMITIVE_ARRAY,

  /** Keeps primitives in an array whose length its methods tell. */
  PACKED,

  /** Keeps its few elements in fields, and is not a collection. */
  HOLDER,

  OBJECT_ARRAY,
  ATOMIC_ARRAY,

  // Collections and maps, by how they store their elements.
  INLINE,
  FULL_ARRAY,
  HALF_FULL_ARRAY,
  GROWING_ARRAY,
  LINKED,
  HASHED,
  LINKED_HASHED,
  IDENTITY_HASHED,
  SORTED;

  /** The class of a string's spliterator tells its encoding, without a look at each character. */
  private static final Class<?> WIDE_CHARACTERS = "\u0100".chars().spliterator().getClass();

  /** The kind of exactly this class of the JDK. */
  static ShapeKind ofJdkClass(Class<?> type) {
    return switch (type.getName()) {
      case "java.lang.String" -> STRING;
      case "java.lang.StringBuilder",
          "java.math.BigInteger",
          "java.math.BigDecimal",
          "java.util.BitSet",
          "java.util.concurrent.atomic.AtomicIntegerArray",
          "java.util.concurrent.atomic.AtomicLongArray",
          "java.nio.HeapByteBufferR" ->
          PACKED;
      case "java.util.Optional",
          "java.util.KeyValueHolder",
          "java.util.AbstractMap$SimpleEntry",
          "java.util.AbstractMap$SimpleImmutableEntry",
          "java.util.concurrent.CompletableFuture",
          "java.util.concurrent.ConcurrentHashMap$KeySetView",
          "java.util.concurrent.atomic.AtomicReference",
          "java.nio.HeapByteBuffer" ->
          HOLDER;
      case "java.util.concurrent.atomic.AtomicReferenceArray" -> ATOMIC_ARRAY;
      case "java.util.ImmutableCollections$List12",
          "java.util.ImmutableCollections$Set12",
          "java.util.ImmutableCollections$Map1",
          "java.util.Collections$SingletonList",
          "java.util.Collections$SingletonSet",
          "java.util.Collections$SingletonMap",
          "java.util.Collections$CopiesList" ->
          INLINE;
      case "java.util.ImmutableCollections$ListN",
          "java.util.Arrays$ArrayList",
          "java.util.EnumMap",
          "java.util.concurrent.CopyOnWriteArrayList",
          "java.util.concurrent.CopyOnWriteArraySet" ->
          FULL_ARRAY;
      case "java.util.ImmutableCollections$SetN", "java.util.ImmutableCollections$MapN" ->
          HALF_FULL_ARRAY;
      case "java.util.ArrayList", "java.util.ArrayDeque", "java.util.PriorityQueue" ->
          GROWING_ARRAY;
      case "java.util.LinkedList" -> LINKED;
      case "java.util.HashMap", "java.util.HashSet", "java.util.concurrent.ConcurrentHashMap" ->
          HASHED;
      case "java.util.LinkedHashMap", "java.util.LinkedHashSet" -> LINKED_HASHED;
      case "java.util.IdentityHashMap" -> IDENTITY_HASHED;
      // The one gap: a sorted set's range view has the class of the set itself, and to find its
      // ends it compares elements.
      case "java.util.TreeMap",
          "java.util.TreeSet",
          "java.util.concurrent.ConcurrentSkipListMap",
          "java.util.concurrent.ConcurrentSkipListSet" ->
          SORTED;
      case "java.lang.Boolean",
          "java.util.Collections$EmptyList",
          "java.util.Collections$EmptySet",
          "java.util.Collections$EmptyMap" ->
          CONSTANT;
      default -> FIELDS;
    };
  }

  /**
   * Whether a subclass of a collection of this kind can be read in the same way, provided that it
   * declares no method of a name for which {@link #isCalled} holds.
   */
  boolean isInherited() {
    return this == GROWING_ARRAY || this == HASHED || this == LINKED_HASHED || this == SORTED;
  }

  static boolean isCalled(String method) {
    return switch (method) {
      case "size", "get", "iterator", "entrySet" -> true;
      default -> false;
    };
  }

  /** The number of elements, or of mappings. */
  int lengthOf(Object object) {
    return switch (this) {
      case FIELDS, CONSTANT, STRING, PRIMITIVE_ARRAY, PACKED -> 0;
      case HOLDER -> 1;
      case OBJECT_ARRAY -> ((Object[]) object).length;
      case ATOMIC_ARRAY -> ((AtomicReferenceArray<?>) object).length();
      default -> object instanceof Map<?, ?> map ? map.size() : ((Collection<?>) object).size();
    };
  }

  /** The arrays and nodes that the object hides, without its elements. */
  long storageOf(Object object, long length) {
    return switch (this) {
      case FIELDS, CONSTANT, HOLDER, INLINE -> 0;
      case STRING -> storageOf((String) object);
      case PRIMITIVE_ARRAY ->
          Layout.array(
              Array.getLength(object), Layout.widthOf(object.getClass().getComponentType()));
      case PACKED -> packedStorageOf(object);
      case OBJECT_ARRAY, ATOMIC_ARRAY, FULL_ARRAY -> Layout.references(length);
      case HALF_FULL_ARRAY -> Layout.references((object instanceof Map ? 4 : 2) * length);
      // The capacity is not told. It starts at ten and grows by half, so a fifth is spare.
      case GROWING_ARRAY -> length == 0 ? 0 : Layout.references(Math.max(10, length * 6 / 5));
      case LINKED -> length * Layout.object(0, 3);
      case HASHED -> backingMapOf(object) + tableFor(length) + length * Layout.object(4, 3);
      case LINKED_HASHED -> backingMapOf(object) + tableFor(length) + length * Layout.object(4, 5);
      case IDENTITY_HASHED -> Layout.references(Math.max(64, powerOfTwoFrom(3 * length)));
      case SORTED -> backingMapOf(object) + length * Layout.object(1, 5);
    };
  }

  private static long storageOf(String string) {
    boolean wide = string.chars().spliterator().getClass() == WIDE_CHARACTERS;
    return Layout.array(string.length(), wide ? 2 : 1);
  }

  private static long packedStorageOf(Object object) {
    if (object instanceof StringBuilder builder) {
      return Layout.array(builder.capacity(), 1);
    } else if (object instanceof BigInteger integer) {
      return Layout.array(integer.bitLength() / Integer.SIZE + 1, Integer.BYTES);
    } else if (object instanceof BigDecimal decimal) {
      BigInteger digits = decimal.unscaledValue(); // Kept in a long where it fits.
      return digits.bitLength() < Long.SIZE ? 0 : Layout.object(20, 1) + packedStorageOf(digits);
    } else if (object instanceof BitSet bits) {
      return Layout.array(bits.size() / Long.SIZE, Long.BYTES);
    } else if (object instanceof AtomicIntegerArray integers) {
      return Layout.array(integers.length(), Integer.BYTES);
    } else if (object instanceof AtomicLongArray longs) {
      return Layout.array(longs.length(), Long.BYTES);
    }
    return Layout.array(((ByteBuffer) object).capacity(), 1);
  }

  private static long backingMapOf(Object collection) {
    return collection instanceof Set ? Layout.object(16, 5) : 0;
  }

  private static long tableFor(long length) {
    return length == 0 ? 0 : Layout.references(Math.max(16, powerOfTwoFrom(length * 4 / 3)));
  }

  private static long powerOfTwoFrom(long least) {
    return Long.highestOneBit(2 * least - 1);
  }
}
