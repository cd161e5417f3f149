package dev.ebbcache.tests.cache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.testing.Waiting;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.MemoryHog;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;

class FutureOnAFullHeapTest {
  @Test
  void aLoadThatFailsForWantOfMemoryStillCompletesItsCallersFutures() {
    MemoryHog.inASmallHeap(Jvm.current().scenario(NoRoomToFail.class)).run();
  }

  static final class NoRoomToFail {
    public static void main(String[] args) {
      SoftCache<String, String> cache = SoftCache.builder().build();
      MemoryHog hog = new MemoryHog();
      // The first load links the JDK's code for futures while there is room.
      for (String key : new String[] {"roomy", "full"}) {
        CompletableFuture<String> source = new CompletableFuture<>();
        CompletableFuture<String> first = cache.getAsync(key, same -> source);
        CompletableFuture<String> second = cache.getAsync(key, same -> source);
        if (key.equals("full")) {
          hog.takeEverything();
        }
        try {
          source.complete(key);
        } catch (OutOfMemoryError e) {
          // The source's own affair; the cache has been told.
        }
        hog.release();
        Waiting.untilAsserted(() -> assertThat(List.of(first, second)).allMatch(Future::isDone));
      }
    }
  }
}
