package dev.ebbcache.heap;

/** A budget's settings. The {@code ceiling} is a share of the heap. */
record Policy(double ceiling, Aim aim) {
  static final Policy DEFAULT = new Policy(0.94, Aim.TIME);

  enum Aim {
    /** Keep what saves more time than it costs. */
    TIME,

    /** Fill the room with what hits most. */
    HIT_RATE,

    /** Shed nothing, and only cap protection. */
    NONE
  }
}
