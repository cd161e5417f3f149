package dev.ebbcache.metrics;

import org.jspecify.annotations.Nullable;

/**
 * Every meter name, with its unit and description. The names are API.
 *
 * <p>Prometheus appends a unit that the name does not end in. So a unit is the name's last word, or
 * else bytes. Time has none here, since each registry supplies its own.
 */
enum Metric {
  CLEARANCES("ebb.clearances", "clearances", "References that the collector cleared"),
  FAILED_TASKS(
      "ebb.failed.tasks",
      "tasks",
      "Listeners, cleanup actions and other background work that threw"),
  ENTRIES("ebb.entries", "entries", "Entries, including dead ones that await draining"),
  INSERTS("ebb.inserts", "inserts", "Values that were stored"),
  REMOVALS("ebb.removals", "removals", "Values that left, by cause"),

  PROTECTED_ENTRIES(
      "ebb.protected.entries", "entries", "Hot entries that the collector cannot clear"),
  WEIGHT("ebb.weight", "bytes", "The size of the entries according to the weigher"),
  LOADS("ebb.loads", null, "Loads, failed ones included, and the time that they took"),
  LOAD_FAILURES("ebb.load.failures", "failures", "Loads that threw or returned null"),

  OPEN_RESOURCES("ebb.open.resources", "resources", "Resources that are not yet freed or closed"),
  OPEN_LEASES("ebb.open.leases", "leases", "Leases that are not yet returned"),
  LEAKS("ebb.leaks", "leaks", "Owners and leases that were collected without being closed"),
  REGISTRATIONS("ebb.registrations", "registrations", "Cleanup actions that were registered"),
  CLEANUPS("ebb.cleanups", "cleanups", "Cleanup actions that have run"),
  PENDING_TASKS("ebb.pending.tasks", "tasks", "Cleanup actions that are due and wait for a thread"),
  NATIVE_USED("ebb.native.used", "bytes", "The declared size of the resources not yet freed"),
  NATIVE_MAX("ebb.native.max", "bytes", "The cleaner's maximumBytes"),
  NATIVE_REJECTIONS(
      "ebb.native.rejections", "rejections", "Registrations refused for exceeding maximumBytes"),

  BUDGET_CAPACITY("ebb.budget.capacity", "bytes", "The heap that can hold long-lived objects"),
  BUDGET_CEILING(
      "ebb.budget.ceiling",
      "bytes",
      "What the application and the caches together should stay under"),
  BUDGET_APPLICATION(
      "ebb.budget.application", "bytes", "The estimated live heap outside the caches"),
  BUDGET_ALLOWED("ebb.budget.allowed", "bytes", "The heap that the caches may use now"),
  BUDGET_USED("ebb.budget.used", "bytes", "The estimated heap that the caches use"),
  BUDGET_PROTECTION(
      "ebb.budget.protection", "bytes", "The heap that protected entries may use now"),
  BUDGET_PRESSURE(
      "ebb.budget.pressure.state", "state", "1 while the heap is under pressure, otherwise 0"),
  BUDGET_SHEDS("ebb.budget.sheds", "sheds", "Times that the budget made the caches shrink"),

  DRAINER_LAG("ebb.drainer.lag", null, "How long the oldest cleared reference or task has waited"),
  DRAINER_BACKLOG(
      "ebb.drainer.backlog.references",
      "references",
      "The estimated number of cleared references not yet unlinked"),
  DRAINER_THREADS("ebb.drainer.threads", "threads", "Running threads, spare workers included"),
  DRAINER_PENDING("ebb.drainer.pending.tasks", "tasks", "Tasks that wait for a thread"),
  DRAINER_COMPLETED("ebb.drainer.completed.tasks", "tasks", "Tasks that returned or threw"),
  DRAINER_FAILED(
      "ebb.drainer.failed.tasks",
      "tasks",
      "Tasks that threw, over all components, unnamed ones too"),
  DRAINER_STUCK(
      "ebb.drainer.stuck.tasks", "tasks", "Tasks that are running past slowTaskThreshold now"),
  DRAINER_SLOW("ebb.drainer.slow.tasks", "tasks", "Tasks that ever ran past slowTaskThreshold"),
  DRAINER_THROTTLED(
      "ebb.drainer.throttled.writes",
      "writes",
      "Writes that had to help or wait because the drainer was behind"),
  DRAINER_SATURATION(
      "ebb.drainer.saturation.state",
      "state",
      "1 while tasks wait because no spare worker is left, otherwise 0"),

  // Micrometer's own have no unit, and with one these would get other names in Prometheus.
  CACHE_SIZE("cache.size", null, "The estimated number of entries in the cache"),
  CACHE_GETS("cache.gets", null, "Lookups that found a value (hit) or did not (miss)"),
  CACHE_PUTS("cache.puts", null, "Values stored in the cache"),
  CACHE_EVICTIONS(
      "cache.evictions", null, "Entries that left the cache without being invalidated or replaced");

  private final String meterName;
  private final @Nullable String unit;
  private final String description;

  Metric(String meterName, @Nullable String unit, String description) {
    this.meterName = meterName;
    this.unit = unit;
    this.description = description;
  }

  String meterName() {
    return meterName;
  }

  @Nullable String unit() {
    return unit;
  }

  String description() {
    return description;
  }

  /** Whether Micrometer defines this name, in which case it must carry no tag of Ebb's. */
  boolean isStandard() {
    return meterName.startsWith("cache.");
  }
}
