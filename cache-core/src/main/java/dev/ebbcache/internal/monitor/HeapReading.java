package dev.ebbcache.internal.monitor;

/**
 * The heap just after one collection.
 *
 * @param kind how much garbage the figure can still hide
 * @param used the bytes in use
 * @param stranded the part of them that the collection itself added: copies it left behind when it
 *     ran out of room
 * @param floating the part of them that was allocated while a concurrent collection ran, and that
 *     it therefore did not look at
 * @param softMaximum the size that the JVM was asked to keep the heap under
 * @param nanos when the collection ended, counted from any fixed moment
 */
public record HeapReading(
    Kind kind, long used, long stranded, long floating, long softMaximum, long nanos, Work work) {

  public HeapReading(Kind kind, long used, long nanos) {
    this(kind, used, 0, 0, Long.MAX_VALUE, nanos, Work.UNKNOWN);
  }

  /** The bytes that the collection looked at and kept, or could not look at for their age. */
  public long kept() {
    return used - floating;
  }

  /**
   * What the collection took.
   *
   * @param paused the seconds for which it stopped the application
   * @param slowed the seconds that its concurrent work took from each running thread
   * @param owed whether a fuller heap would bring more collections like it
   * @param busyThreads how many of the application's threads have lately been running, on average
   * @param committed the bytes that the heap, or its fixed old generation, has grown to
   */
  public record Work(
      double paused, double slowed, boolean owed, double busyThreads, long committed) {
    public static final Work UNKNOWN = new Work(0, 0, false, 1, Long.MAX_VALUE);
  }

  public enum Kind {
    /** Old objects were left alone: whatever has died among them is still counted. */
    YOUNG,

    /** Some old objects were reclaimed. */
    MIXED,

    /** A concurrent pass over the whole heap: what was allocated or died meanwhile is counted. */
    CYCLE,

    /** The whole heap, with the application stopped: only live objects are counted. */
    FULL;

    public boolean coversWholeHeap() {
      return this == CYCLE || this == FULL;
    }
  }
}
