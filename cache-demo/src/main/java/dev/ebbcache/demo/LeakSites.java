package dev.ebbcache.demo;

import dev.ebbcache.cleanup.Leak;
import java.util.Collections;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListMap;

/** Counts leaks by the line that asked for the export and never closed it. */
final class LeakSites {
  private static final Set<String> MAKERS =
      Set.of(Export.class.getName(), TileService.class.getName());

  private final Map<String, Long> counts = new ConcurrentSkipListMap<>();

  void record(Leak leak) {
    leak.allocationSite().stream()
        .filter(frame -> !MAKERS.contains(frame.getClassName()))
        .findFirst()
        .ifPresent(frame -> counts.merge(frame.toString(), 1L, Long::sum));
  }

  Map<String, Long> counts() {
    return Collections.unmodifiableMap(counts);
  }
}
