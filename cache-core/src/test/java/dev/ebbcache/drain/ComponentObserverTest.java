package dev.ebbcache.drain;

import static dev.ebbcache.testing.Waiting.collectUntil;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.Component;
import dev.ebbcache.map.WeakKeyMap;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;

class ComponentObserverTest extends DrainerFixture {
  private final List<Object> kept = new ArrayList<>();
  private final List<String> events = new CopyOnWriteArrayList<>();

  private Runnable record(Component component) {
    String name = component.name().orElseThrow();
    events.add("+" + name);
    return () -> events.add("-" + name);
  }

  private static Object map(Drainer drainer, String name) {
    return WeakKeyMap.identityKeys().drainer(drainer).name(name).build();
  }

  @Test
  void namedComponentsPresentAndFutureAreReportedUntilTheSubscriptionCloses() {
    Drainer drainer = build(Drainer.builder());
    kept.add(map(drainer, "early"));
    Drainer.Subscription subscription = drainer.observe(this::record);
    kept.add(map(drainer, "late"));
    kept.add(WeakKeyMap.identityKeys().drainer(drainer).build());

    subscription.close();
    kept.add(map(drainer, "unseen"));
    drainer.close();

    assertThat(events).containsExactly("+early", "+late", "-early", "-late");
  }

  @Test
  void aCollectedComponentIsReportedGone() {
    Drainer drainer = build(Drainer.builder());
    drainer.observe(this::record);
    map(drainer, "dropped");

    collectUntil(() -> events.equals(List.of("+dropped", "-dropped")));
  }

  @Test
  void aNamedDrainerReportsItselfWithoutStartingAThread() {
    Drainer drainer = build(Drainer.builder().name("io"));
    drainer.observe(this::record);
    drainer.observe(component -> () -> {});
    assertThat(drainer.stats().threadCount()).isZero();

    drainer.close();

    assertThat(events).containsExactly("+io", "-io");
  }

  @Test
  void anObserverThatThrowsBreaksNeitherTheBuildNorOtherObservers() {
    Drainer drainer = build(Drainer.builder());
    drainer.observe(
        component -> {
          throw new IllegalStateException("on purpose");
        });
    drainer.observe(this::record);

    kept.add(map(drainer, "m"));

    assertThat(events).containsExactly("+m");
    assertThat(log.containing("A component observer failed")).hasSize(1);
  }
}
