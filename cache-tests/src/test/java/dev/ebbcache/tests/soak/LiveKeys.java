package dev.ebbcache.tests.soak;

import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.IntStream;

/**
 * The objects that the application still holds. Each is soon replaced by an equal one, and dies.
 */
final class LiveKeys {
  private static final int COUNT = 4096;

  private final AtomicReferenceArray<Key> keys = new AtomicReferenceArray<>(COUNT);

  Key pick(ThreadLocalRandom random) {
    int id = random.nextInt(COUNT);
    Key key = keys.get(id);
    return key == null || random.nextInt(4) == 0 ? renew(id) : key;
  }

  Key renew(int id) {
    Key key = new Key(id);
    keys.set(id, key);
    return key;
  }

  void release() {
    IntStream.range(0, COUNT).forEach(id -> keys.set(id, null));
  }
}
