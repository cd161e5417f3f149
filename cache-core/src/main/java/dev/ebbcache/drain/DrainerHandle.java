package dev.ebbcache.drain;

import dev.ebbcache.Component;
import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.drain.LaneSource;
import dev.ebbcache.internal.option.Options;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/**
 * The drainer as the application holds it. An engine lives once, so the shared drainer swaps in a
 * new one when it is stopped. The old reference queue is then reachable only from the old
 * components, and what lands in it cannot pin an undeployed application.
 */
final class DrainerHandle implements Drainer, LaneSource {
  private static final DrainerHandle SHARED =
      new DrainerHandle(
          new DrainerSettings(
              "shared",
              DrainerSettings.WORKERS,
              DrainerSettings.SPARE_WORKERS,
              DrainerSettings.SLOW_TASK_NANOS,
              null),
          true);

  private final DrainerSettings settings;
  private final boolean restarts;
  private final ComponentRegistry components = new ComponentRegistry();
  private final List<Engine> retiring = new CopyOnWriteArrayList<>();
  private volatile Engine engine;

  private DrainerHandle(DrainerSettings settings, boolean restarts) {
    this.settings = settings;
    this.restarts = restarts;
    this.engine = new Engine(settings, components);
  }

  public static Drainer shared() {
    return SHARED;
  }

  public static Drainer own(DrainerSettings settings) {
    return new DrainerHandle(settings, false);
  }

  @Override
  public Lane openLane(String kind, @Nullable String name) {
    return ComponentLane.open(this, kind, name);
  }

  boolean restarts() {
    return restarts;
  }

  Engine engine() {
    return engine;
  }

  @Override
  public Optional<String> name() {
    return Optional.ofNullable(settings.name());
  }

  @Override
  public boolean flush(Duration timeout) {
    return engine.flush(Options.nonNegativeNanos("timeout", timeout));
  }

  @Override
  public Subscription observe(ComponentObserver observer) {
    Options.notNull("observer", observer);
    if (!engine.isClosed()) {
      ComponentLane.publishShared(engine, this);
    }
    return components.observe(observer);
  }

  @Override
  public DrainerStats stats() {
    return engine.stats();
  }

  @Override
  public Optional<ComponentStats> statsOf(Component component) {
    return components.statsOf(Options.notNull("component", component));
  }

  @Override
  public void close() {
    if (!restarts) {
      engine.close();
      return;
    }
    for (Engine old : retireEngine()) {
      old.close();
      retiring.remove(old);
    }
    ComponentLane.publishShared(engine, this);
  }

  /** Also returns the engines that other callers are still closing, as this one must wait too. */
  private synchronized List<Engine> retireEngine() {
    Engine fresh = new Engine(settings, components);
    retiring.add(engine);
    engine = fresh;
    return List.copyOf(retiring);
  }

  @Override
  public String toString() {
    return engine.failures.label();
  }
}
