package dev.ebbcache.internal.lowmemory;

/**
 * Lets a change of several steps overflow the stack before its first step, or not at all. It names
 * no other class, so that its first use loads none.
 */
public final class StackRoom {
  /** Some 3 KB when compiled: more than a few nested calls take, even in the interpreter. */
  private static final int LITTLE_FRAMES = 192;

  private static final int AMPLE_FRAMES = 512;

  private StackRoom() {}

  /** Throws {@link StackOverflowError} if the caller is near the end of its stack. */
  public static void requireLittle() {
    descend(LITTLE_FRAMES);
  }

  /** The same for a caller that must later be able to pass {@link #requireLittle} further down. */
  public static void requireAmple() {
    descend(AMPLE_FRAMES);
  }

  private static int descend(int frames) {
    return frames == 0 ? 0 : descend(frames - 1) + 1;
  }
}
