package dev.ebbcache.internal.heap;

/**
 * The heap just after one collection.
 *
 * @param kind how much garbage the figure can still hide
 * @param used the bytes in use
 * @param stranded the part of them that the collection itself added: copies it left behind when it
 *     ran out of room
 * @param nanos when it was taken
 */
record HeapReading(Kind kind, long used, long stranded, long nanos) {

  HeapReading(Kind kind, long used, long nanos) {
    this(kind, used, 0, nanos);
  }

  enum Kind {
    /** Old objects were left alone: whatever has died among them is still counted. */
    YOUNG,

    /** Some old objects were reclaimed. */
    MIXED,

    /** A concurrent pass over the whole heap: what was allocated or died meanwhile is counted. */
    CYCLE,

    /** The whole heap, with the application stopped: only live objects are counted. */
    FULL;

    boolean coversWholeHeap() {
      return this == CYCLE || this == FULL;
    }
  }
}
