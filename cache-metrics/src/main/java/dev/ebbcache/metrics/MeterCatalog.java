package dev.ebbcache.metrics;

import static dev.ebbcache.RemovalCause.COLLECTED;
import static dev.ebbcache.RemovalCause.EXPIRED;
import static dev.ebbcache.RemovalCause.EXPLICIT;
import static dev.ebbcache.RemovalCause.REPLACED;
import static dev.ebbcache.RemovalCause.SIZE;
import static dev.ebbcache.metrics.Metric.inBytes;
import static dev.ebbcache.metrics.Metric.inSeconds;
import static dev.ebbcache.metrics.Metric.metric;
import static dev.ebbcache.metrics.Metric.withoutUnit;
import static java.lang.Double.NaN;

import dev.ebbcache.CacheSizing;
import dev.ebbcache.Component;
import dev.ebbcache.RemovalCause;
import dev.ebbcache.cache.ResourceCache;
import dev.ebbcache.cache.ResourceCacheStats;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.cache.SoftCacheStats;
import dev.ebbcache.cleanup.CleanerStats;
import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.drain.ComponentStats;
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
import java.lang.ref.Reference;
import java.time.Duration;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.ToDoubleBiFunction;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Every meter: its name, which types of component have it, and which statistic it reads. Names and
 * tags are API, and the table in docs/metrics.md lists them.
 */
final class MeterCatalog {
  private static final Logger log = LoggerFactory.getLogger(EbbMetrics.class);

  // Names that several series have. Any other is defined where it is used.
  private static final Metric CLEARANCES =
      metric("ebb.clearances", "References that the collector cleared");
  private static final Metric FAILED_TASKS =
      metric("ebb.failed.tasks", "Listeners, cleanup actions and other background work that threw");
  private static final Metric ENTRIES =
      metric("ebb.entries", "Entries, including dead ones that await draining");
  private static final Metric INSERTS = metric("ebb.inserts", "Values that were stored");
  private static final Metric REMOVALS = metric("ebb.removals", "Values that left, by cause");
  private static final Metric LOADS =
      withoutUnit("ebb.loads", "Loads, failed ones included, and the time that they took");
  private static final Metric LOAD_FAILURES =
      metric("ebb.load.failures", "Loads that threw or returned null");
  private static final Metric OPEN_RESOURCES =
      metric("ebb.open.resources", "Resources that are not yet freed or closed");
  private static final Metric LEAKS =
      metric("ebb.leaks", "Owners and leases that were collected without being closed");
  private static final Metric CACHE_GETS =
      withoutUnit("cache.gets", "Lookups that found a value (hit) or did not (miss)");
  private static final Metric PENDING_TASKS =
      metric(
          "ebb.pending.tasks",
          "Listener calls, refreshes and cleanup actions that wait for a thread");

  private static final Tags WEAK = Tags.of("strength", "weak");
  private static final Tags SOFT = Tags.of("strength", "soft");
  private static final Tags PHANTOM = Tags.of("strength", "phantom");

  private MeterCatalog() {}

  /** Returns null for a type of component that only a newer cache-core has. */
  static @Nullable ComponentMeters<?> of(
      Component component,
      Drainer drainer,
      Function<? super Component, ? extends Iterable<Tag>> cacheTags) {
    try {
      ComponentMeters<?> meters = ofType(component, cacheTags);
      if (meters != null && meters.kind() != Kind.BUDGET && meters.kind() != Kind.DRAINER) {
        meters
            .fromOptional(drainer::statsOf)
            .ifPresent(stats -> addBackgroundWork(stats, meters.kind()));
      }
      return meters;
    } finally {
      Reference.reachabilityFence(component);
    }
  }

  private static @Nullable ComponentMeters<?> ofType(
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

  private static <C extends Component> ComponentMeters<?> map(
      C map, Function<C, WeakMapStats> stats) {
    var meters = new ComponentMeters<>(Kind.MAP, map);
    var source =
        meters
            .from(stats)
            .counter(CLEARANCES, WEAK, s -> s.removalCount(COLLECTED))
            .counter(FAILED_TASKS, WeakMapStats::failedTaskCount)
            .gauge(ENTRIES, WeakMapStats::estimatedSize)
            .counter(INSERTS, WeakMapStats::insertCount);
    addRemovals(source, WeakMapStats::removalCount, EXPLICIT, REPLACED, COLLECTED);
    return meters;
  }

  private static ComponentMeters<?> softCache(SoftCache<?, ?> cache, @Nullable Tags standard) {
    var meters = new ComponentMeters<>(Kind.CACHE, cache);
    var source =
        meters
            .from(SoftCache::stats)
            .counter(CLEARANCES, SOFT, SoftCacheStats::collectedValueCount)
            .counter(CLEARANCES, WEAK, SoftCacheStats::collectedKeyCount)
            .counter(FAILED_TASKS, SoftCacheStats::failedTaskCount)
            .gauge(ENTRIES, SoftCacheStats::estimatedSize)
            .counter(INSERTS, SoftCacheStats::insertCount)
            .gauge(
                metric("ebb.protected.entries", "Hot entries that the collector cannot clear"),
                SoftCacheStats::protectedCount)
            .timer(
                LOADS,
                s -> s.loadSuccessCount() + s.loadFailureCount(),
                SoftCacheStats::totalLoadTime)
            .counter(LOAD_FAILURES, SoftCacheStats::loadFailureCount);
    addRemovals(source, SoftCacheStats::removalCount, RemovalCause.values());
    if (source.read().estimatedBytes().isPresent()) {
      source.gauge(
          inBytes("ebb.weight", "The size of the entries according to the weigher"),
          s -> s.estimatedBytes().orElseThrow());
    }
    addStandard(
        source,
        standard,
        SoftCacheStats::estimatedSize,
        SoftCacheStats::hitCount,
        SoftCacheStats::missCount,
        SoftCacheStats::insertCount,
        SoftCacheStats::evictionCount);
    addSizing(meters.from(alive -> alive.stats().sizing()));
    return meters;
  }

  /** A figure that is not known is NaN, since zero would read as a finding. */
  static void addSizing(ComponentMeters<?>.Source<CacheSizing> source) {
    Metric hitRatio =
        metric(
            "ebb.sizing.hit.ratio",
            "The recent hit rate, and its estimate at half and twice the memory");
    source
        .gauge(
            inBytes("ebb.sizing.used", "The estimated heap that the cache uses"),
            CacheSizing::estimatedBytes)
        .gauge(
            inBytes("ebb.sizing.limit", "The heap that the cache may use now"),
            s -> s.limitBytes().isPresent() ? (double) s.limitBytes().getAsLong() : NaN)
        .gauge(
            inSeconds("ebb.sizing.miss.cost", "The time that one miss costs"),
            s -> s.missCost().map(MeterCatalog::seconds).orElse(NaN))
        .counter(
            inSeconds("ebb.sizing.saved", "The estimated time that hits have saved"),
            s -> seconds(s.timeSaved()))
        .gauge(hitRatio, Tags.of("memory", "half"), s -> s.hitRateAtHalf().orElse(NaN))
        .gauge(hitRatio, Tags.of("memory", "current"), s -> s.recentHitRate().orElse(NaN))
        .gauge(hitRatio, Tags.of("memory", "twice"), s -> s.hitRateAtTwice().orElse(NaN))
        .gauge(
            metric(
                "ebb.sizing.starvation.state",
                "1 while the cache is asked for values but held near zero, otherwise 0"),
            s -> s.starved() ? 1 : 0);
    for (CacheSizing.Rule rule : CacheSizing.Rule.values()) {
      source.gauge(
          metric("ebb.sizing.rule.state", "1 for the rule that set the limit, 0 for the others"),
          tag("rule", rule),
          s -> s.rule() == rule ? 1 : 0);
    }
  }

  private static ComponentMeters<?> resourceCache(
      ResourceCache<?, ?> cache, @Nullable Tags standard) {
    var meters = new ComponentMeters<>(Kind.CACHE, cache);
    var source =
        meters
            .from(ResourceCache::stats)
            .counter(CLEARANCES, PHANTOM, ResourceCacheStats::leakCount)
            .counter(FAILED_TASKS, ResourceCacheStats::failedTaskCount)
            .gauge(ENTRIES, ResourceCacheStats::estimatedSize)
            .counter(INSERTS, ResourceCacheStats::insertCount)
            .timer(
                LOADS,
                s -> s.loadSuccessCount() + s.loadFailureCount(),
                ResourceCacheStats::totalLoadTime)
            .counter(LOAD_FAILURES, ResourceCacheStats::loadFailureCount)
            .gauge(OPEN_RESOURCES, ResourceCacheStats::openCount)
            .gauge(
                metric("ebb.open.leases", "Leases that are not yet returned"),
                ResourceCacheStats::activeLeaseCount)
            .counter(LEAKS, ResourceCacheStats::leakCount);
    addRemovals(source, ResourceCacheStats::removalCount, EXPLICIT, EXPIRED, SIZE);
    addStandard(
        source,
        standard,
        ResourceCacheStats::estimatedSize,
        ResourceCacheStats::hitCount,
        ResourceCacheStats::missCount,
        ResourceCacheStats::insertCount,
        ResourceCacheStats::evictionCount);
    return meters;
  }

  /** Micrometer's own have no unit, and with one these would get other names in Prometheus. */
  private static <S> void addStandard(
      ComponentMeters<?>.Source<S> source,
      @Nullable Tags tags,
      ToDoubleFunction<S> size,
      ToDoubleFunction<S> hits,
      ToDoubleFunction<S> misses,
      ToDoubleFunction<S> puts,
      ToDoubleFunction<S> evictions) {
    if (tags != null) {
      source
          .gauge(
              withoutUnit("cache.size", "The estimated number of entries in the cache"), tags, size)
          .counter(CACHE_GETS, tags.and("result", "hit"), hits)
          .counter(CACHE_GETS, tags.and("result", "miss"), misses)
          .counter(withoutUnit("cache.puts", "Values stored in the cache"), tags, puts)
          .counter(
              withoutUnit(
                  "cache.evictions",
                  "Entries that left the cache without being invalidated or replaced"),
              tags,
              evictions);
    }
  }

  private static <S> void addRemovals(
      ComponentMeters<?>.Source<S> source,
      ToDoubleBiFunction<S, RemovalCause> count,
      RemovalCause... causes) {
    for (RemovalCause cause : causes) {
      source.counter(REMOVALS, tag("cause", cause), s -> count.applyAsDouble(s, cause));
    }
  }

  private static ComponentMeters<?> cleaner(ResourceCleaner cleaner) {
    var meters = new ComponentMeters<>(Kind.CLEANER, cleaner);
    var source =
        meters
            .from(ResourceCleaner::stats)
            .counter(CLEARANCES, PHANTOM, CleanerStats::collectedCount)
            .counter(FAILED_TASKS, CleanerStats::failedTaskCount)
            .gauge(OPEN_RESOURCES, CleanerStats::outstandingCount)
            .counter(LEAKS, CleanerStats::leakCount)
            .counter(
                metric("ebb.registrations", "Cleanup actions that were registered"),
                CleanerStats::registeredCount)
            .counter(
                metric("ebb.cleanups", "Cleanup actions that have run"), CleanerStats::cleanedCount)
            .gauge(PENDING_TASKS, CleanerStats::pendingTaskCount)
            .gauge(
                inBytes("ebb.native.used", "The declared size of the resources not yet freed"),
                CleanerStats::outstandingBytes);
    if (source.read().maximumBytes().isPresent()) {
      source
          .gauge(
              inBytes("ebb.native.max", "The cleaner's maximumBytes"),
              s -> s.maximumBytes().orElseThrow())
          .counter(
              metric("ebb.native.rejections", "Registrations refused for exceeding maximumBytes"),
              CleanerStats::rejectedCount);
    }
    return meters;
  }

  private static ComponentMeters<?> budget(HeapBudget budget) {
    var meters = new ComponentMeters<>(Kind.BUDGET, budget);
    meters
        .from(HeapBudget::stats)
        .gauge(
            inBytes("ebb.budget.capacity", "The heap that can hold long-lived objects"),
            HeapBudgetStats::capacityBytes)
        .gauge(
            inBytes(
                "ebb.budget.ceiling",
                "What the application and the caches together should stay under"),
            HeapBudgetStats::ceilingBytes)
        .gauge(
            inBytes("ebb.budget.application", "The estimated live heap outside the caches"),
            HeapBudgetStats::estimatedApplicationBytes)
        .gauge(
            inBytes("ebb.budget.allowed", "The heap that the caches may use now"),
            HeapBudgetStats::budgetBytes)
        .gauge(
            inBytes("ebb.budget.used", "The estimated heap that the caches use"),
            HeapBudgetStats::estimatedCacheBytes)
        .gauge(
            inBytes("ebb.budget.protection", "The heap that protected entries may use now"),
            HeapBudgetStats::protectionBudgetBytes)
        .gauge(
            metric("ebb.budget.pressure.state", "1 while the heap is under pressure, otherwise 0"),
            s -> s.underPressure() ? 1 : 0)
        .counter(
            metric("ebb.budget.sheds", "Times that the budget made the caches shrink"),
            HeapBudgetStats::shedCount);
    return meters;
  }

  private static ComponentMeters<?> drainer(Drainer drainer) {
    var meters = new ComponentMeters<>(Kind.DRAINER, drainer);
    meters
        .from(Drainer::stats)
        .timeGauge(
            withoutUnit(
                "ebb.drainer.lag", "How long the oldest cleared reference or task has waited"),
            DrainerStats::lag)
        .gauge(
            metric(
                "ebb.drainer.backlog.references",
                "The estimated number of cleared references not yet unlinked"),
            DrainerStats::estimatedBacklog)
        .gauge(
            metric("ebb.drainer.threads", "Running threads, spare workers included"),
            DrainerStats::threadCount)
        .gauge(
            metric("ebb.drainer.pending.tasks", "Tasks that wait for a thread"),
            DrainerStats::pendingTaskCount)
        .counter(
            metric("ebb.drainer.completed.tasks", "Tasks that returned or threw"),
            DrainerStats::completedTaskCount)
        .counter(
            metric(
                "ebb.drainer.failed.tasks",
                "Tasks that threw, over all components, unnamed ones too"),
            DrainerStats::failedTaskCount)
        .gauge(
            metric("ebb.drainer.stuck.tasks", "Tasks that are running past slowTaskThreshold now"),
            DrainerStats::stuckTaskCount)
        .counter(
            metric("ebb.drainer.slow.tasks", "Tasks that ever ran past slowTaskThreshold"),
            DrainerStats::slowTaskCount)
        .counter(
            metric(
                "ebb.drainer.throttled.writes",
                "Writes that had to help or wait because the drainer was behind"),
            DrainerStats::throttledWriteCount)
        .gauge(
            metric(
                "ebb.drainer.saturation.state",
                "1 while tasks wait because no spare worker is left, otherwise 0"),
            s -> s.saturated() ? 1 : 0);
    return meters;
  }

  /** What a component asks of its drainer, which shows who is at fault when work backs up. */
  private static void addBackgroundWork(
      ComponentMeters<?>.Source<ComponentStats> source, Kind kind) {
    source
        .counter(
            inSeconds(
                "ebb.task.time",
                "The workers' time that its tasks have taken, running ones included"),
            s -> seconds(s.taskTime()))
        .counter(
            metric(
                "ebb.throttled.writes",
                "Writes that had to help or wait because its background work was behind"),
            ComponentStats::throttledWriteCount);
    // A cleaner's own statistics have this figure.
    if (kind != Kind.CLEANER) {
      source.gauge(PENDING_TASKS, ComponentStats::pendingTaskCount);
    }
  }

  private static Tags tag(String key, Enum<?> value) {
    return Tags.of(key, value.name().toLowerCase(Locale.ROOT));
  }

  private static double seconds(Duration time) {
    return time.getSeconds() + time.getNano() / 1e9;
  }
}
