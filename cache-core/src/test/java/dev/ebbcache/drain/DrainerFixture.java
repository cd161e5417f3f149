package dev.ebbcache.drain;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.ebbcache.internal.drain.MapLane;
import dev.ebbcache.internal.drain.Reclaimable;
import dev.ebbcache.testing.CapturedLog;
import dev.ebbcache.testing.Waiting;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AfterEach;

/** Builds drainers that are closed, and hangs tasks that are released, after each test. */
abstract class DrainerFixture {
  static final Duration LONG = Waiting.PATIENCE;

  final CapturedLog log = new CapturedLog();
  final CountDownLatch release = new CountDownLatch(1);
  private final List<Drainer> drainers = new ArrayList<>();

  @AfterEach
  void closeAll() {
    release.countDown();
    drainers.forEach(Drainer::close);
    log.close();
  }

  Drainer build(Drainer.Builder builder) {
    return closeLater(builder.build());
  }

  Drainer closeLater(Drainer drainer) {
    drainers.add(drainer);
    return drainer;
  }

  static ComponentLane open(Drainer drainer, String kind, String name) {
    return (ComponentLane) MapLane.open(drainer, kind, name);
  }

  void hangUntilReleased() {
    Uninterruptibles.awaitUninterruptibly(release);
  }

  static List<Thread> threadsOf(String drainerName) {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().startsWith("ebb-" + drainerName + "-"))
        .toList();
  }

  /** A reference that runs the test's code when it is unlinked. */
  static final class Ref extends WeakReference<Object> implements Reclaimable {
    private final Runnable onUnlink;

    Ref(Object referent, ComponentLane lane, Runnable onUnlink) {
      super(referent, lane.queue());
      this.onUnlink = onUnlink;
    }

    static void enqueue(ComponentLane lane, Runnable onUnlink) {
      new Ref(null, lane, onUnlink).enqueue();
    }

    @Override
    public void unlink() {
      onUnlink.run();
    }
  }
}
