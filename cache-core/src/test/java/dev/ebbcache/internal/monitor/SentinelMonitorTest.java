package dev.ebbcache.internal.monitor;

import static dev.ebbcache.testing.Waiting.collectUntil;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.drain.Drainer;
import dev.ebbcache.internal.drain.CacheLane;
import dev.ebbcache.internal.drain.HousekeepingLane;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class SentinelMonitorTest {
  private final Drainer first = Drainer.builder().build();
  private final Drainer second = Drainer.builder().build();
  private final List<HeapReading> readings = new CopyOnWriteArrayList<>();
  private volatile HousekeepingLane lane = laneOn(first);
  private SentinelMonitor monitor = new SentinelMonitor(readings::add, () -> lane);

  @AfterEach
  void closeDrainers() {
    first.close();
    second.close();
  }

  @Test
  void readingsKeepComing() {
    monitor.start();
    collectUntil(() -> readings.size() >= 3);
    assertThat(readings).allMatch(r -> r.used() > 0 && r.used() < Runtime.getRuntime().maxMemory());
  }

  @Test
  void readingsGoOnOnAnotherLaneWhenTheDrainerCloses() {
    monitor.start();
    first.close();
    readings.clear();

    lane = laneOn(second);
    monitor.start();
    collectUntil(() -> !readings.isEmpty());
  }

  @Test
  void readingsGoOnWhenADrainerClosesJustAfterItsLastCacheLeft() {
    monitor.start();
    lane = laneOn(second);
    monitor.start();
    first.close();
    readings.clear();

    collectUntil(() -> !readings.isEmpty());
  }

  @Test
  void aStoppedMonitorIsNotHeldByItsDrainer() {
    monitor.start();
    collectUntil(() -> !readings.isEmpty());

    monitor.stop();
    var stopped = new WeakReference<>(monitor);
    monitor = null;
    collectUntil(() -> stopped.refersTo(null));
  }

  private static HousekeepingLane laneOn(Drainer drainer) {
    return CacheLane.open(drainer, "cache", null).housekeeping();
  }
}
