package dev.ebbcache.map;

import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.log.Log;
import dev.ebbcache.internal.log.LogText;
import dev.ebbcache.internal.lowmemory.LowMemory;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Warns of values that keep their own weak key alive. It never calls a key or a value. */
final class SelfReferenceCheck {
  private static final Log LOG = new Log(WeakKeyMap.class);
  private static final LowMemory.Step<SelfReferenceCheck, Node, Object> WARN =
      SelfReferenceCheck::warn;

  /** A map stops searching once it has reported this many distinct paths. */
  private static final int MAXIMUM_PATHS = 16;

  private final Lane lane;
  private volatile boolean warnedOfKeyAsValue;

  /** Null unless the search is on. */
  private final @Nullable Set<String> reportedPaths;

  SelfReferenceCheck(Lane lane, boolean search) {
    this.lane = lane;
    this.reportedPaths = search ? ConcurrentHashMap.newKeySet() : null;
  }

  /** The value is stored, so the write must not seem to fail for want of a warning. */
  void inspect(Node node, Object value) {
    if (reportedPaths != null || node.hasKey(value)) {
      LowMemory.attempt(WARN, this, node, value);
    }
  }

  private void warn(Node node, Object value) {
    if (node.hasKey(value)) {
      warnOfKeyAsValue(value);
    } else if (reportedPaths != null && reportedPaths.size() < MAXIMUM_PATHS) {
      search(node, value, reportedPaths);
    }
  }

  private void warnOfKeyAsValue(Object value) {
    if (!warnedOfKeyAsValue && Log.start() && claimWarning()) {
      LOG.warn(
          "A value in the {} is its own key (of class {}), so the entry will never be collected."
              + " Use WeakInterner to keep canonical instances, or buildSet() for a weak set."
              + " This is logged once for each map.",
          lane.label(),
          LogText.quote(value.getClass().getName()));
    }
  }

  private synchronized boolean claimWarning() {
    boolean first = !warnedOfKeyAsValue;
    warnedOfKeyAsValue = true;
    return first;
  }

  private void search(Node node, Object value, Set<String> reported) {
    Object key = node.key();
    String path = key == null ? null : PathSearch.find(value, key);
    if (path != null && Log.start() && reported.add(value.getClass().getName() + path)) {
      LOG.warn(
          "A value in the {} (of class {}) reaches its own key through {}, so the entry will never"
              + " be collected. Drop that reference, or make it a WeakReference.",
          lane.label(),
          LogText.quote(value.getClass().getName()),
          LogText.quote("value" + path));
    }
  }
}
