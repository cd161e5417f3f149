package dev.ebbcache.metrics;

import static dev.ebbcache.RemovalCause.COLLECTED;
import static dev.ebbcache.RemovalCause.EXPIRED;
import static dev.ebbcache.RemovalCause.EXPLICIT;
import static dev.ebbcache.RemovalCause.REPLACED;
import static dev.ebbcache.RemovalCause.SIZE;

import dev.ebbcache.Component;
import dev.ebbcache.RemovalCause;
import dev.ebbcache.cache.ResourceCache;
import dev.ebbcache.cache.ResourceCacheStats;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.cache.SoftCacheStats;
import dev.ebbcache.cleanup.CleanerStats;
import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.drain.DrainerStats;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.heap.HeapBudgetStats;
import dev.ebbcache.map.WeakInterner;
import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.map.WeakMapStats;
import dev.ebbcache.map.WeakValueMap;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.Tags;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.ToDoubleBiFunction;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Which meters each type of component has, and which of its statistics each one reads. */
final class Probes {
  private static final Logger log = LoggerFactory.getLogger(EbbMetrics.class);

  private static final Tags WEAK = Tags.of("strength", "weak");
  private static final Tags SOFT = Tags.of("strength", "soft");
  private static final Tags PHANTOM = Tags.of("strength", "phantom");

  private Probes() {}

  /** Returns null for a type of component that only a newer cache-core has. */
  static @Nullable Probe<?> of(
      Component component, Function<? super Component, ? extends Iterable<Tag>> cacheTags) {
    if (component instanceof WeakKeyMap<?, ?> map) {
      return map(map, WeakKeyMap::stats);
    } else if (component instanceof WeakValueMap<?, ?> map) {
      return map(map, WeakValueMap::stats);
    } else if (component instanceof WeakInterner<?> interner) {
      return map(interner, WeakInterner::stats);
    } else if (component instanceof SoftCache<?, ?> cache) {
      return softCache(cache, standardTags(cache, cacheTags));
    } else if (component instanceof ResourceCache<?, ?> cache) {
      return resourceCache(cache, standardTags(cache, cacheTags));
    } else if (component instanceof ResourceCleaner cleaner) {
      return cleaner(cleaner);
    } else if (component instanceof HeapBudget budget) {
      return budget(budget);
    } else if (component instanceof Drainer drainer) {
      return drainer(drainer);
    }
    return null;
  }

  /** Null if the user's function fails: with the wrong keys, these would shut out other caches'. */
  private static @Nullable Tags standardTags(
      Component cache, Function<? super Component, ? extends Iterable<Tag>> cacheTags) {
    try {
      return Tags.of(cacheTags.apply(cache));
    } catch (RuntimeException e) {
      log.warn(
          "cacheTags threw for {}, which gets no cache.* meters",
          Kind.CACHE.label(cache.name().orElseThrow()),
          e);
      return null;
    }
  }

  private static <C extends Component> Probe<?> map(C map, Function<C, WeakMapStats> stats) {
    var probe =
        new Probe<>(Kind.MAP, map, stats)
            .counter(Metric.CLEARANCES, WEAK, s -> s.removalCount(COLLECTED))
            .counter(Metric.FAILED_TASKS, WeakMapStats::failedTaskCount)
            .gauge(Metric.ENTRIES, WeakMapStats::estimatedSize)
            .counter(Metric.INSERTS, WeakMapStats::insertCount);
    addRemovals(probe, WeakMapStats::removalCount, EXPLICIT, REPLACED, COLLECTED);
    return probe;
  }

  private static Probe<?> softCache(SoftCache<?, ?> cache, @Nullable Tags standard) {
    Probe<SoftCacheStats> probe = new Probe<>(Kind.CACHE, cache, SoftCache::stats);
    probe
        .counter(Metric.CLEARANCES, SOFT, SoftCacheStats::collectedValueCount)
        .counter(Metric.CLEARANCES, WEAK, SoftCacheStats::collectedKeyCount)
        .counter(Metric.FAILED_TASKS, SoftCacheStats::failedTaskCount)
        .gauge(Metric.ENTRIES, SoftCacheStats::estimatedSize)
        .counter(Metric.INSERTS, SoftCacheStats::insertCount)
        .gauge(Metric.PROTECTED_ENTRIES, SoftCacheStats::protectedCount)
        .timer(
            Metric.LOADS,
            s -> s.loadSuccessCount() + s.loadFailureCount(),
            SoftCacheStats::totalLoadTime)
        .counter(Metric.LOAD_FAILURES, SoftCacheStats::loadFailureCount);
    addRemovals(probe, SoftCacheStats::removalCount, RemovalCause.values());
    if (probe.read().estimatedBytes().isPresent()) {
      probe.gauge(Metric.WEIGHT, s -> s.estimatedBytes().orElseThrow());
    }
    addStandard(
        probe,
        standard,
        SoftCacheStats::estimatedSize,
        SoftCacheStats::hitCount,
        SoftCacheStats::missCount,
        SoftCacheStats::insertCount,
        SoftCacheStats::evictionCount);
    return probe;
  }

  private static Probe<?> resourceCache(ResourceCache<?, ?> cache, @Nullable Tags standard) {
    Probe<ResourceCacheStats> probe = new Probe<>(Kind.CACHE, cache, ResourceCache::stats);
    probe
        .counter(Metric.CLEARANCES, PHANTOM, ResourceCacheStats::leakCount)
        .counter(Metric.FAILED_TASKS, ResourceCacheStats::failedTaskCount)
        .gauge(Metric.ENTRIES, ResourceCacheStats::estimatedSize)
        .counter(Metric.INSERTS, ResourceCacheStats::insertCount)
        .timer(
            Metric.LOADS,
            s -> s.loadSuccessCount() + s.loadFailureCount(),
            ResourceCacheStats::totalLoadTime)
        .counter(Metric.LOAD_FAILURES, ResourceCacheStats::loadFailureCount)
        .gauge(Metric.OPEN_RESOURCES, ResourceCacheStats::openCount)
        .gauge(Metric.OPEN_LEASES, ResourceCacheStats::activeLeaseCount)
        .counter(Metric.LEAKS, ResourceCacheStats::leakCount);
    addRemovals(probe, ResourceCacheStats::removalCount, EXPLICIT, EXPIRED, SIZE);
    addStandard(
        probe,
        standard,
        ResourceCacheStats::estimatedSize,
        ResourceCacheStats::hitCount,
        ResourceCacheStats::missCount,
        ResourceCacheStats::insertCount,
        ResourceCacheStats::evictionCount);
    return probe;
  }

  private static <S> void addStandard(
      Probe<S> probe,
      @Nullable Tags tags,
      ToDoubleFunction<S> size,
      ToDoubleFunction<S> hits,
      ToDoubleFunction<S> misses,
      ToDoubleFunction<S> puts,
      ToDoubleFunction<S> evictions) {
    if (tags != null) {
      probe
          .gauge(Metric.CACHE_SIZE, tags, size)
          .counter(Metric.CACHE_GETS, tags.and("result", "hit"), hits)
          .counter(Metric.CACHE_GETS, tags.and("result", "miss"), misses)
          .counter(Metric.CACHE_PUTS, tags, puts)
          .counter(Metric.CACHE_EVICTIONS, tags, evictions);
    }
  }

  private static <S> void addRemovals(
      Probe<S> probe, ToDoubleBiFunction<S, RemovalCause> count, RemovalCause... causes) {
    for (RemovalCause cause : causes) {
      Tags tag = Tags.of("cause", cause.name().toLowerCase(Locale.ROOT));
      probe.counter(Metric.REMOVALS, tag, s -> count.applyAsDouble(s, cause));
    }
  }

  private static Probe<?> cleaner(ResourceCleaner cleaner) {
    var probe =
        new Probe<>(Kind.CLEANER, cleaner, ResourceCleaner::stats)
            .counter(Metric.CLEARANCES, PHANTOM, CleanerStats::collectedCount)
            .counter(Metric.FAILED_TASKS, CleanerStats::failedTaskCount)
            .gauge(Metric.OPEN_RESOURCES, CleanerStats::outstandingCount)
            .counter(Metric.LEAKS, CleanerStats::leakCount)
            .counter(Metric.REGISTRATIONS, CleanerStats::registeredCount)
            .counter(Metric.CLEANUPS, CleanerStats::cleanedCount)
            .gauge(Metric.PENDING_TASKS, CleanerStats::pendingTaskCount)
            .gauge(Metric.NATIVE_USED, CleanerStats::outstandingBytes);
    if (probe.read().maximumBytes().isPresent()) {
      probe
          .gauge(Metric.NATIVE_MAX, s -> s.maximumBytes().orElseThrow())
          .counter(Metric.NATIVE_REJECTIONS, CleanerStats::rejectedCount);
    }
    return probe;
  }

  private static Probe<?> budget(HeapBudget budget) {
    return new Probe<>(Kind.BUDGET, budget, HeapBudget::stats)
        .gauge(Metric.BUDGET_CAPACITY, HeapBudgetStats::capacityBytes)
        .gauge(Metric.BUDGET_CEILING, HeapBudgetStats::ceilingBytes)
        .gauge(Metric.BUDGET_APPLICATION, HeapBudgetStats::estimatedApplicationBytes)
        .gauge(Metric.BUDGET_ALLOWED, HeapBudgetStats::budgetBytes)
        .gauge(Metric.BUDGET_USED, HeapBudgetStats::estimatedCacheBytes)
        .gauge(Metric.BUDGET_PROTECTION, HeapBudgetStats::protectionBudgetBytes)
        .gauge(Metric.BUDGET_PRESSURE, s -> s.underPressure() ? 1 : 0)
        .counter(Metric.BUDGET_SHEDS, HeapBudgetStats::shedCount);
  }

  private static Probe<?> drainer(Drainer drainer) {
    return new Probe<>(Kind.DRAINER, drainer, Drainer::stats)
        .timeGauge(Metric.DRAINER_LAG, DrainerStats::lag)
        .gauge(Metric.DRAINER_BACKLOG, DrainerStats::estimatedBacklog)
        .gauge(Metric.DRAINER_THREADS, DrainerStats::threadCount)
        .gauge(Metric.DRAINER_PENDING, DrainerStats::pendingTaskCount)
        .counter(Metric.DRAINER_COMPLETED, DrainerStats::completedTaskCount)
        .counter(Metric.DRAINER_FAILED, DrainerStats::failedTaskCount)
        .gauge(Metric.DRAINER_STUCK, DrainerStats::stuckTaskCount)
        .counter(Metric.DRAINER_SLOW, DrainerStats::slowTaskCount)
        .counter(Metric.DRAINER_THROTTLED, DrainerStats::throttledWriteCount)
        .gauge(Metric.DRAINER_SATURATION, s -> s.saturated() ? 1 : 0);
  }
}
