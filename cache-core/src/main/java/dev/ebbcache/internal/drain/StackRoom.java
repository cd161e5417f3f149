package dev.ebbcache.internal.drain;

/** Lets a change of several steps overflow the stack before its first step, or not at all. */
public final class StackRoom {
  /** Some 3 KB when compiled: more than a bucket's calls take, even in the interpreter. */
  private static final int CHANGE_FRAMES = 192;

  /** Enough to get as far as such a change, and to pass its check. */
  private static final int UNLINKING_FRAMES = 512;

  private StackRoom() {}

  /** Throws {@link StackOverflowError} if the caller is near the end of its stack. */
  public static void requireForChange() {
    require(CHANGE_FRAMES);
  }

  static void requireForUnlinking() {
    require(UNLINKING_FRAMES);
  }

  private static void require(int frames) {
    if (descend(frames) != frames) {
      throw new AssertionError(); // the result is used, so that no compiler drops the calls
    }
  }

  private static int descend(int frames) {
    return frames == 0 ? 0 : descend(frames - 1) + 1;
  }
}
