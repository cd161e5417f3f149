package dev.ebbcache.demo;

import java.nio.ByteBuffer;
import java.util.SplittableRandom;

/** Made-up counts of visitors to each spot of a district. As large as a tile. */
final class Report {
  private static final int VISITORS = 30_000;

  private final int[] visitors = new int[Tile.BYTES / Integer.BYTES];

  /** Which report: that of a district, up to a moment. */
  record Query(int district, long until) {}

  Report(Query query) {
    var random = new SplittableRandom(query.hashCode());
    for (int i = 0; i < VISITORS; i++) {
      visitors[random.nextInt(visitors.length)]++;
    }
  }

  /** A fresh copy of the counts, as they go to a client. */
  byte[] encode() {
    ByteBuffer bytes = ByteBuffer.allocate(Tile.BYTES);
    bytes.asIntBuffer().put(visitors);
    return bytes.array();
  }
}
