package dev.ebbcache.benchmarks.service;

import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** What the cached values are made of. */
enum ValueShape {
  /** A record of short strings, as applications cache the rows of a database. */
  ROW,
  /** One byte array. */
  BYTES,
  /** A chain of small objects, whose size only a walk could tell. */
  GRAPH,
  /**
   * Byte arrays of 100 B to 4 MB: most are small, and half of the bytes are in those over 512 KB.
   */
  MIXED;

  private static final double SMALLEST = 100;
  private static final double LARGEST = 4 << 20;

  /** The exponent of the bounded Pareto distribution, chosen for a mean near 8 KB. */
  private static final double TAIL = 0.64;

  private static final double TAIL_MASS = 1 - Math.pow(SMALLEST / LARGEST, TAIL);

  /** A node and its array take this much with compressed pointers. */
  private static final int NODE_BYTES = 256;

  private static final int NODE_PAYLOAD = NODE_BYTES - 24 - 16;

  /** A string of 16 characters, its array and its place in the row, with compressed pointers. */
  private static final int COLUMN_BYTES = 24 + 32 + 4;

  /** Makes the key's value, which has the same size each time. */
  Object create(long key, long size) {
    return switch (this) {
      case ROW -> row(key, size);
      case BYTES -> new byte[(int) size];
      case GRAPH -> chain(size);
      case MIXED -> new byte[mixedSize(key)];
    };
  }

  long meanSize(long size) {
    if (this != MIXED) {
      return size;
    }
    double integral = Math.pow(LARGEST, 1 - TAIL) - Math.pow(SMALLEST, 1 - TAIL);
    return Math.round(Math.pow(SMALLEST, TAIL) / TAIL_MASS * TAIL / (1 - TAIL) * integral);
  }

  String describe(long size) {
    return switch (this) {
      case ROW -> ByteSize.format(size) + " rows";
      case BYTES -> ByteSize.format(size) + " arrays";
      case GRAPH -> ByteSize.format(size) + " object graphs";
      case MIXED -> "arrays of 100 B to 4 MB";
    };
  }

  private static int mixedSize(long key) {
    double uniform = new SplittableRandom(key).nextDouble();
    return (int) (SMALLEST / Math.pow(1 - uniform * TAIL_MASS, 1 / TAIL));
  }

  private static Row row(long key, long size) {
    String[] columns = new String[(int) Math.max(1, size / COLUMN_BYTES)];
    for (int i = 0; i < columns.length; i++) {
      columns[i] = Long.toHexString((key + i) | Long.MIN_VALUE);
    }
    return new Row(key, columns);
  }

  private static Node chain(long size) {
    Node head = new Node(new byte[NODE_PAYLOAD], null);
    for (long made = NODE_BYTES; made < size; made += NODE_BYTES) {
      head = new Node(new byte[NODE_PAYLOAD], head);
    }
    return head;
  }

  private record Row(long id, Object columns) {}

  private record Node(Object payload, @Nullable Node next) {}
}
