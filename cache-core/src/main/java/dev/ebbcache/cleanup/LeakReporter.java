package dev.ebbcache.cleanup;

import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.log.Log;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Tells the listener of every leak, and the log of the first from each site. */
final class LeakReporter {
  private static final Log LOG = new Log(ResourceCleaner.class);

  /** Bounds both the log and the memory: stacks can differ without end. */
  private static final int MAXIMUM_SITES = 256;

  /** Callers further out than this do not make a site a different one. */
  private static final int FRAMES_OF_A_SITE = 8;

  // Constants, as a literal needs memory at its first use.
  private static final String LOGGING = "Logging a leak";
  private static final String LISTENER = "The leak listener";

  private final Lane lane;
  private final @Nullable Consumer<? super Leak> listener;

  /** Stack frames or class names, which are text and pin no class. */
  private final Set<Object> loggedSites = ConcurrentHashMap.newKeySet();

  private volatile boolean full;

  LeakReporter(Lane lane, @Nullable Consumer<? super Leak> listener) {
    this.lane = lane;
    this.listener = listener;
  }

  /** Never throws. */
  void report(Runnable action, long bytes, @Nullable List<StackTraceElement> site) {
    try {
      log(action, site);
    } catch (Throwable failure) {
      lane.reportFailure(LOGGING, failure);
    }
    try {
      if (listener != null) {
        listener.accept(new LeakReport(bytes, site == null ? List.of() : site));
      }
    } catch (Throwable failure) {
      lane.reportFailure(LISTENER, failure);
    }
  }

  private void log(Runnable action, @Nullable List<StackTraceElement> site) {
    if (site == null) {
      Object users = action instanceof ResourceGuard.Release<?> guard ? guard.function() : action;
      String actionClass = users.getClass().getName();
      if (isNew(actionClass)) {
        LOG.warn(
            "{} found a leak: an object was collected without being closed. Its cleanup action is a"
                + " {}. Build with leakTracing(LeakTracing.ALL) to see where it was made. More"
                + " untraced leaks of this kind are counted, but not logged.",
            lane.label(),
            actionClass);
      }
    } else if (isNew(site.subList(0, Math.min(site.size(), FRAMES_OF_A_SITE)))) {
      LOG.warn(
          "{} found a leak: an object was collected without being closed. Close it, for example"
              + " with try-with-resources. More leaks from this site are counted, but not logged."
              + " It was made{}",
          lane.label(),
          format(site));
    }
  }

  private boolean isNew(Object site) {
    if (full || loggedSites.contains(site) || !Log.start() || !loggedSites.add(site)) {
      return false;
    }
    if (loggedSites.size() > MAXIMUM_SITES) {
      full = true;
      loggedSites.clear();
      LOG.warn(
          "{} has logged leaks from {} sites and will log no more. They are still counted, and"
              + " passed to the leakListener.",
          lane.label(),
          MAXIMUM_SITES);
      return false;
    }
    return true;
  }

  private static String format(List<StackTraceElement> site) {
    StringBuilder text = new StringBuilder();
    for (StackTraceElement frame : site) {
      text.append(System.lineSeparator()).append("\tat ").append(frame);
    }
    return text.toString();
  }

  private record LeakReport(long bytes, List<StackTraceElement> allocationSite) implements Leak {
    @Override
    public String toString() {
      return "Leak of "
          + bytes
          + " bytes, "
          + (allocationSite.isEmpty() ? "not traced" : "made" + format(allocationSite));
    }
  }
}
