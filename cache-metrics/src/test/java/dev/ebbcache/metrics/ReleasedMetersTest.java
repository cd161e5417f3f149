package dev.ebbcache.metrics;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.heap.HeapBudget;
import io.micrometer.core.instrument.Meter;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Users' dashboards and alerts rely on the type, name, tags and unit of each released meter. Lines
 * may be added here at a release, and never changed or removed.
 */
class ReleasedMetersTest extends BoundRegistry {
  private static final String MAP =
      """
      counter ebb.clearances{component=x,kind=map,strength=weak} clearances
      counter ebb.failed.tasks{component=x,kind=map} tasks
      gauge ebb.entries{component=x,kind=map} entries
      counter ebb.inserts{component=x,kind=map} inserts
      counter ebb.removals{cause=explicit,component=x,kind=map} removals
      counter ebb.removals{cause=replaced,component=x,kind=map} removals
      counter ebb.removals{cause=collected,component=x,kind=map} removals
      """;

  private static final String ANY_CACHE =
      """
      counter ebb.failed.tasks{component=x,kind=cache} tasks
      gauge ebb.entries{component=x,kind=cache} entries
      counter ebb.inserts{component=x,kind=cache} inserts
      timer ebb.loads{component=x,kind=cache} seconds
      counter ebb.load.failures{component=x,kind=cache} failures
      counter ebb.removals{cause=explicit,component=x,kind=cache} removals
      counter ebb.removals{cause=expired,component=x,kind=cache} removals
      counter ebb.removals{cause=size,component=x,kind=cache} removals
      gauge cache.size{cache=x} -
      counter cache.gets{cache=x,result=hit} -
      counter cache.gets{cache=x,result=miss} -
      counter cache.puts{cache=x} -
      counter cache.evictions{cache=x} -
      """;

  private static final String SOFT_CACHE =
      """
      counter ebb.clearances{component=x,kind=cache,strength=soft} clearances
      counter ebb.clearances{component=x,kind=cache,strength=weak} clearances
      gauge ebb.protected.entries{component=x,kind=cache} entries
      counter ebb.removals{cause=replaced,component=x,kind=cache} removals
      counter ebb.removals{cause=collected,component=x,kind=cache} removals
      counter ebb.removals{cause=pressure,component=x,kind=cache} removals
      """;

  private static final String WEIGHER =
      """
      gauge ebb.weight{component=x,kind=cache} bytes
      """;

  private static final String RESOURCE_CACHE =
      """
      counter ebb.clearances{component=x,kind=cache,strength=phantom} clearances
      gauge ebb.open.resources{component=x,kind=cache} resources
      gauge ebb.open.leases{component=x,kind=cache} leases
      counter ebb.leaks{component=x,kind=cache} leaks
      """;

  private static final String CLEANER =
      """
      counter ebb.clearances{component=x,kind=cleaner,strength=phantom} clearances
      counter ebb.failed.tasks{component=x,kind=cleaner} tasks
      gauge ebb.open.resources{component=x,kind=cleaner} resources
      counter ebb.leaks{component=x,kind=cleaner} leaks
      counter ebb.registrations{component=x,kind=cleaner} registrations
      counter ebb.cleanups{component=x,kind=cleaner} cleanups
      gauge ebb.pending.tasks{component=x,kind=cleaner} tasks
      gauge ebb.native.used{component=x,kind=cleaner} bytes
      gauge ebb.native.max{component=x,kind=cleaner} bytes
      counter ebb.native.rejections{component=x,kind=cleaner} rejections
      """;

  private static final String BUDGET =
      """
      gauge ebb.budget.capacity{component=x,kind=budget} bytes
      gauge ebb.budget.ceiling{component=x,kind=budget} bytes
      gauge ebb.budget.application{component=x,kind=budget} bytes
      gauge ebb.budget.allowed{component=x,kind=budget} bytes
      gauge ebb.budget.used{component=x,kind=budget} bytes
      gauge ebb.budget.protection{component=x,kind=budget} bytes
      gauge ebb.budget.pressure.state{component=x,kind=budget} state
      counter ebb.budget.sheds{component=x,kind=budget} sheds
      """;

  private static final String DRAINER =
      """
      gauge ebb.drainer.lag{component=test,kind=drainer} seconds
      gauge ebb.drainer.backlog.references{component=test,kind=drainer} references
      gauge ebb.drainer.threads{component=test,kind=drainer} threads
      gauge ebb.drainer.pending.tasks{component=test,kind=drainer} tasks
      counter ebb.drainer.completed.tasks{component=test,kind=drainer} tasks
      counter ebb.drainer.failed.tasks{component=test,kind=drainer} tasks
      gauge ebb.drainer.stuck.tasks{component=test,kind=drainer} tasks
      counter ebb.drainer.slow.tasks{component=test,kind=drainer} tasks
      counter ebb.drainer.throttled.writes{component=test,kind=drainer} writes
      gauge ebb.drainer.saturation.state{component=test,kind=drainer} state
      """;

  @ParameterizedTest
  @EnumSource
  void aComponentKeepsItsMeters(ComponentType type) {
    keep(type.build(drainer, "x"));

    assertRegistered(
        switch (type) {
          case WEAK_KEY_MAP, WEAK_SET, WEAK_VALUE_MAP, INTERNER -> MAP;
          case SOFT_CACHE -> ANY_CACHE + SOFT_CACHE + WEIGHER;
          case LOADING_CACHE -> ANY_CACHE + SOFT_CACHE;
          case RESOURCE_CACHE -> ANY_CACHE + RESOURCE_CACHE;
          case CLEANER -> CLEANER;
        });
  }

  @Test
  void aBudgetKeepsItsMeters() {
    HeapBudget budget = HeapBudget.builder().name("x").build();
    keep(SoftCache.builder().drainer(drainer).heapBudget(budget).build());

    assertRegistered(BUDGET);
  }

  @Test
  void aDrainerKeepsItsMeters() {
    assertRegistered(DRAINER);
  }

  /** A further series of a component's released meter would change users' sums, so it fails too. */
  private void assertRegistered(String released) {
    List<String> registered =
        registry.getMeters().stream()
            .map(Meter::getId)
            .filter(id -> released.contains(" " + id.getName() + "{"))
            .map(ReleasedMetersTest::describe)
            .toList();

    assertThat(registered).containsExactlyInAnyOrderElementsOf(released.lines().toList());
  }

  private static String describe(Meter.Id id) {
    return "%s %s{%s} %s"
        .formatted(
            id.getType().name().toLowerCase(Locale.ROOT),
            id.getName(),
            id.getTags().stream()
                .map(tag -> tag.getKey() + "=" + tag.getValue())
                .collect(joining(",")),
            id.getBaseUnit() == null ? "-" : id.getBaseUnit());
  }
}
