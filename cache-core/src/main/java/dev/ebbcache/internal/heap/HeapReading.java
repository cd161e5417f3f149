package dev.ebbcache.internal.heap;

/** The heap's use in bytes just after one collection, and how much garbage that can still hide. */
record HeapReading(Kind kind, long used, long nanos) {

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
