package dev.ebbcache.drain;

import dev.ebbcache.Component;
import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.drain.LaneSource;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/**
 * {@link Drainer#shared}: one object that stands for a new drainer after each stop. The old
 * reference queue is then reachable only from the old components, and what lands in it cannot pin
 * an undeployed application.
 */
final class SharedDrainer implements Drainer, LaneSource {
  static final Drainer INSTANCE = new SharedDrainer();

  private final Builder options = Drainer.builder().name("shared");
  private final Listings listings = new Listings();
  private final List<QueueDrainer> retiring = new CopyOnWriteArrayList<>();
  private volatile QueueDrainer current = new QueueDrainer(options, listings);

  private SharedDrainer() {}

  /** The drainer was open when it was read, so the build counts as having come before a stop. */
  @Override
  public Lane openLane(String kind, @Nullable String name) {
    return new ComponentLane(current, kind, name);
  }

  @Override
  public Optional<String> name() {
    return current.name();
  }

  @Override
  public boolean flush(Duration timeout) {
    return current.flush(timeout);
  }

  @Override
  public Subscription observe(ComponentObserver observer) {
    return current.observe(this, observer);
  }

  @Override
  public DrainerStats stats() {
    return current.stats();
  }

  @Override
  public Optional<ComponentStats> statsOf(Component component) {
    return current.statsOf(component);
  }

  @Override
  public void close() {
    for (QueueDrainer old : retire()) {
      old.close();
      retiring.remove(old);
    }
    current.publishShared(this);
  }

  /** Also returns the drainers that other callers are still closing, as this one must wait too. */
  private synchronized List<QueueDrainer> retire() {
    QueueDrainer fresh = new QueueDrainer(options, listings);
    retiring.add(current);
    current = fresh;
    return List.copyOf(retiring);
  }

  @Override
  public String toString() {
    return current.toString();
  }
}
