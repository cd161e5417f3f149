package dev.ebbcache.tests.soak;

import java.util.concurrent.ThreadLocalRandom;

/** One component under the soak: what clients do to it, and what must hold when they stop. */
interface Exercise {
  /** Does one random operation. Many threads call this at once. */
  void step(ThreadLocalRandom random) throws Exception;

  /** Lets go of all that the clients put in. They have stopped. */
  void release();

  /** Asserts that the books balance. It is repeated until they do, as background work ends. */
  void audit();

  /** Says how much work has been done. */
  String summary();
}
