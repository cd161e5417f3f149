package dev.ebbcache.metrics;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.Component;
import dev.ebbcache.drain.Drainer;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;

/**
 * Publishes meters for every named component of one {@link Drainer}, present and future: its maps,
 * caches and cleaners, the heap budgets of its caches, and the drainer itself.
 *
 * <pre>{@code
 * new EbbMetrics().bindTo(registry);
 * }</pre>
 *
 * <p>Each {@code ebb.*} meter has the tags {@code component}, which is the component's name, and
 * {@code kind}: {@code map}, {@code cache}, {@code cleaner}, {@code budget} or {@code drainer}.
 * Caches also publish Micrometer's standard {@code cache.size}, {@code cache.gets}, {@code
 * cache.puts} and {@code cache.evictions}, which carry no tag of Ebb's.
 *
 * <p>Meters keep no component alive, and go when it is closed or collected. Of several components
 * with one kind and name the newest is reported, and a warning is logged. A component that reaches
 * a registry through several binders, as a shared heap budget may, is reported once. If a
 * component's meters leave a registry and come back, its counters go on from zero, so that nothing
 * is counted twice.
 *
 * <p>Reading a meter takes one snapshot of the component's statistics, on the reading thread. This
 * class is safe for use by many threads, and starts none of its own.
 */
public final class EbbMetrics implements MeterBinder, AutoCloseable {
  private final Drainer drainer;
  private final Function<? super Component, ? extends Iterable<Tag>> cacheTags;
  private final Queue<Drainer.Subscription> subscriptions = new ConcurrentLinkedQueue<>();
  private volatile boolean closed;

  /** Creates a binder for the components of {@link Drainer#shared()}. */
  public EbbMetrics() {
    this(Drainer.shared());
  }

  /**
   * Creates a binder for the components of a drainer.
   *
   * @param drainer the drainer that the components are built with
   * @throws NullPointerException if {@code drainer} is null
   */
  public EbbMetrics(Drainer drainer) {
    this(drainer, cache -> Tags.empty());
  }

  /**
   * Creates a binder that adds tags to the standard {@code cache.*} meters. Prometheus wants the
   * same tag keys on all meters of one name, so use this where other caches in the registry have
   * more tags than {@code cache}, as Spring Boot's do. By default none are added.
   *
   * @param drainer the drainer that the components are built with
   * @param cacheTags gives the further tags of a cache, with the same keys for every cache. It runs
   *     on the thread that builds the cache, or that calls {@link #bindTo} if the cache is older.
   *     If it throws, that is logged, and the cache gets its {@code ebb.*} meters only.
   * @throws NullPointerException if an argument is null
   */
  public EbbMetrics(
      Drainer drainer, Function<? super Component, ? extends Iterable<Tag>> cacheTags) {
    this.drainer = requireNonNull(drainer, "drainer");
    this.cacheTags = requireNonNull(cacheTags, "cacheTags");
  }

  /**
   * Registers the meters of the present components before it returns, and those of each later one
   * on the thread that builds it. May be called for any number of registries. The drainer keeps the
   * registry reachable until it or this binder is closed; the binder itself need not be kept.
   *
   * @param registry where the meters go
   * @throws NullPointerException if {@code registry} is null
   * @throws IllegalStateException if this binder is closed
   */
  @Override
  public void bindTo(MeterRegistry registry) {
    requireNonNull(registry, "registry");
    if (closed) {
      throw new IllegalStateException("This EbbMetrics is closed; create a new one to bind again");
    }
    subscriptions.add(drainer.observe(component -> report(registry, component)));
    // A close that ran since the check above did not see this subscription.
    if (closed) {
      close();
    }
  }

  private Runnable report(MeterRegistry registry, Component component) {
    ComponentMeters<?> meters = MeterCatalog.of(component, drainer, cacheTags);
    return meters == null ? () -> {} : NameClaims.claim(registry, component, meters);
  }

  /**
   * Removes this binder's meters from every registry, on the calling thread, except those that
   * another binder reports too. The components are unaffected. Closing again does nothing.
   */
  @Override
  public void close() {
    closed = true;
    for (var next = subscriptions.poll(); next != null; next = subscriptions.poll()) {
      next.close();
    }
  }
}
