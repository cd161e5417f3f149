package dev.ebbcache.metrics;

import dev.ebbcache.Component;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The components that want one kind and name in one registry, of which the newest has the meters.
 *
 * <p>A registry ignores a second meter with the same id, and removes by id whoever asks. So all
 * binders have to agree on who owns a name, and the table is static. A name leaves the table with
 * its last claim, so the table holds a registry no longer than some binder does.
 */
final class NameClaims {
  private static final Logger log = LoggerFactory.getLogger(EbbMetrics.class);

  /** Guards the table and all in it. Reading a meter never takes it. */
  private static final ReentrantLock lock = new ReentrantLock();

  private static final Map<Name, NameClaims> table = new HashMap<>();

  private final Name name;

  /** Oldest first. A component that several binders report has its first meters once for each. */
  private final List<ComponentMeters<?>> claims = new ArrayList<>();

  private @Nullable ComponentMeters<?> shown;
  private boolean warned;

  private record Name(MeterRegistry registry, Kind kind, String component) {}

  private NameClaims(Name name) {
    this.name = name;
  }

  /** Claims the component's name, and returns what gives that claim up, to be run once. */
  static Runnable claim(MeterRegistry registry, Component component, ComponentMeters<?> meters) {
    var name = new Name(registry, meters.kind(), meters.name());
    lock.lock();
    try {
      return table.computeIfAbsent(name, NameClaims::new).add(component, meters);
    } finally {
      lock.unlock();
    }
  }

  private Runnable add(Component component, ComponentMeters<?> meters) {
    for (int i = 0; i < claims.size(); i++) {
      if (claims.get(i).reads(component)) {
        return insert(i, claims.get(i));
      }
    }
    if (!warned && claims.stream().anyMatch(ComponentMeters::isAlive)) {
      warned = true;
      log.warn(
          "More than one {} exists, and the meters report only the newest. Give each its own name."
              + " (This is harmless if the older one was dropped and awaits collection.)",
          name.kind().label(name.component()));
    }
    return insert(claims.size(), meters);
  }

  private Runnable insert(int index, ComponentMeters<?> meters) {
    Runnable release = () -> release(meters);
    claims.add(index, meters);
    boolean done = false;
    try {
      showNewest();
      done = true;
      return release;
    } finally {
      if (!done) {
        release.run();
      }
    }
  }

  private void release(ComponentMeters<?> meters) {
    lock.lock();
    try {
      claims.remove(meters);
      showNewest();
      if (claims.isEmpty()) {
        table.remove(name, this);
      }
    } finally {
      lock.unlock();
    }
  }

  /** Registers afresh rather than redirecting: a step registry would see the counters go down. */
  private void showNewest() {
    ComponentMeters<?> newest = claims.isEmpty() ? null : claims.get(claims.size() - 1);
    if (newest == shown) {
      return;
    }
    if (shown != null) {
      shown.unregister();
    }
    shown = newest;
    if (newest != null) {
      newest.registerIn(name.registry());
    }
  }
}
