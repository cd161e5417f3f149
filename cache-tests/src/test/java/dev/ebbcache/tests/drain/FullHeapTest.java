package dev.ebbcache.tests.drain;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.internal.drain.LinkedTask;
import dev.ebbcache.internal.drain.MapLane;
import dev.ebbcache.internal.drain.RemovalNotifier;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.MemoryHog;
import dev.ebbcache.tests.fork.OnEveryJvm;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class FullHeapTest {
  @OnEveryJvm
  void theDrainerOutlivesAHeapWithoutRoomForItsErrorHandling(Jvm jvm) {
    MemoryHog.inASmallHeap(jvm.scenario(FirstFailures.class)).run();
  }

  @Test
  void anOutOfMemoryErrorIsLoggedOnlyIfThereIsRoom() {
    String log = Jvm.current().scenario(TwoErrors.class).heap("48m").run();

    assertThat(log)
        .doesNotContain("on a full heap")
        .contains("(1 similar reports were not logged)", "OutOfMemoryError: with room");
  }

  @Test
  void theVeryFirstTaskCanBeSubmittedToAFullHeap() {
    MemoryHog.inASmallHeap(Jvm.current().scenario(FirstTask.class)).run();
  }

  @Test
  void aLaneThatFallsBehindOnAFullHeapLosesNoTask() {
    MemoryHog.inASmallHeap(Jvm.current().scenario(FirstBacklog.class)).run();
  }

  @Test
  void aCloseThatFindsTheHeapFullSkipsNothingAndCanBeRepeated() {
    MemoryHog.inASmallHeap(Jvm.current().scenario(FailedClose.class)).run();
  }

  static final class FailedClose {
    public static void main(String[] args) {
      Drainer drainer = Drainer.builder().workers(1).spareWorkers(0).build();
      MapLane lane = MapLane.open(drainer, "map", null);
      Job blocked = new Job(null);
      Job due = new Job(null);
      MemoryHog hog = new MemoryHog();
      OutOfMemoryError failure = null;

      synchronized (blocked) {
        lane.submit(blocked);
        lane.submit(due);
        until(() -> drainer.stats().pendingTaskCount() == 1);
        hog.takeEverything();
        try {
          drainer.close();
        } catch (OutOfMemoryError e) {
          failure = e;
        } finally {
          hog.release();
        }
      }

      assertThat(failure).as("the failure of the first close").isNotNull();
      assertThatIllegalStateException().isThrownBy(() -> MapLane.open(drainer, "map", null));
      until(() -> due.runs == 1);
      drainer.close();
      assertThat(drainer.stats().threadCount()).isZero();
    }
  }

  /** No drainer has had a thread yet, so none has loaded a class for this one. */
  static final class FirstTask {
    public static void main(String[] args) {
      MapLane lane = MapLane.open(Drainer.shared(), "map", null);
      Job job = new Job(null);
      MemoryHog hog = new MemoryHog();

      hog.takeEverything();
      try {
        lane.submit(job);
      } finally {
        hog.release();
      }

      assertThat(Drainer.shared().flush(PATIENCE)).isTrue();
      assertThat(job.runs).isOne();
    }
  }

  /** The tasks of a lane that is behind are the first whose processor time is measured. */
  static final class FirstBacklog {
    public static void main(String[] args) {
      Drainer drainer = Drainer.builder().workers(1).spareWorkers(0).build();
      MapLane lane = MapLane.open(drainer, "map", null);
      Job blocked = new Job(null);
      Job measured = new Job(null);
      Job last = new Job(null);
      MemoryHog hog = new MemoryHog();

      synchronized (blocked) {
        lane.submit(blocked);
        lane.submit(measured);
        lane.submit(last);
        until(() -> drainer.stats().pendingTaskCount() == 2);
        until(() -> drainer.stats().lag().toMillis() > 300);
        Thread.onSpinWait(); // links the call
        hog.takeEverything();
      }
      while (last.runs == 0) {
        Thread.onSpinWait();
      }
      hog.release();

      assertThat(measured.runs).isOne();
    }
  }

  static final class TwoErrors {
    public static void main(String[] args) {
      MapLane lane = MapLane.open(Drainer.shared(), "map", null);
      Runtime runtime = Runtime.getRuntime();
      MemoryHog hog = new MemoryHog();
      for (int i = 0; i < 100 && runtime.freeMemory() > runtime.maxMemory() / 5; i++) {
        hog.take(0.02);
        System.gc();
      }
      lane.reportFailure("A task", new OutOfMemoryError("on a full heap"));
      hog.release();
      System.gc();
      lane.reportFailure("A task", new OutOfMemoryError("with room"));

      assertThat(lane.failedTaskCount()).isEqualTo(2);
    }
  }

  /** In a fresh JVM, so that each handler runs for the first time when nothing can be allocated. */
  static final class FirstFailures {

    public static void main(String[] args) {
      Drainer running = Drainer.builder().workers(1).spareWorkers(0).build();
      Drainer unstarted = Drainer.builder().build();
      MapLane lane = MapLane.open(running, "map", null);
      MapLane late = MapLane.open(unstarted, "map", null);
      AtomicInteger heard = new AtomicInteger();
      RemovalNotifier<Object, Object> notifier =
          new RemovalNotifier<>(lane, (key, value, cause) -> heard.incrementAndGet());
      RemovalCause cause = RemovalCause.EXPLICIT;
      Job failing = new Job(new IllegalStateException("on purpose"));
      Job first = new Job(null);
      MemoryHog hog = new MemoryHog();
      lane.submit(new Job(null));
      assertThat(running.flush(PATIENCE)).isTrue();
      assertThat(lane.failedTaskCount()).isZero();

      hog.takeEverything();
      lane.submit(failing);
      late.submit(first);
      notifier.report(lane, lane, cause);
      hog.release();

      assertThat(running.flush(PATIENCE)).isTrue();
      assertThat(failing.runs).isOne();
      assertThat(lane.failedTaskCount() + heard.get()).as("failures and removals").isEqualTo(2);
      assertThat(running.stats().threadCount()).as("reader, watchdog and worker").isEqualTo(3);
      assertThat(unstarted.flush(PATIENCE)).isTrue();
      assertThat(first.runs).isOne();
    }
  }

  private static final class Job extends LinkedTask {
    private final RuntimeException failure;
    volatile int runs;

    Job(RuntimeException failure) {
      this.failure = failure;
    }

    @Override
    public synchronized void run() {
      runs++;
      if (failure != null) {
        throw failure;
      }
    }
  }
}
