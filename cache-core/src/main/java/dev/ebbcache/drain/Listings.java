package dev.ebbcache.drain;

import dev.ebbcache.Component;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Introduces a drainer's named components to its observers. Each pair gets one {@link Report}, made
 * under the lock by whichever of the two came second, and delivered outside it.
 */
final class Listings {
  static final Runnable NOTHING = () -> {};

  private final Set<Listing> listings = new LinkedHashSet<>();
  private final Set<Observation> observations = new LinkedHashSet<>();

  /** With {@code once}, does nothing if the lane's drainer already lists the component. */
  Runnable publish(ComponentLane lane, Component component, boolean once) {
    Listing listing = new Listing(lane, component);
    List<Report> reports = new ArrayList<>();
    // Loops, since the first cache gets here, and a JVM's first streams take it 10 ms.
    synchronized (this) {
      for (Listing other : once ? listings : Set.<Listing>of()) {
        if (listing.duplicates(other)) {
          return NOTHING;
        }
      }
      listings.add(listing);
      for (Observation observation : observations) {
        reports.add(listing.addReport(observation));
      }
    }
    Runnable withdrawal = lane.watchWithoutStart(component, () -> withdraw(listing));
    for (Report report : reports) {
      report.open();
    }
    return withdrawal;
  }

  Drainer.Subscription observe(ComponentObserver observer) {
    Observation observation = new Observation(observer);
    List<Report> reports;
    synchronized (this) {
      observations.add(observation);
      reports = listings.stream().map(listing -> listing.addReport(observation)).toList();
    }
    reports.forEach(Report::open);
    return observation;
  }

  synchronized Optional<ComponentStats> statsOf(Component component) {
    for (Listing listing : listings) {
      if (listing.component.refersTo(component)) {
        return Optional.of(listing.lane.stats());
      }
    }
    return Optional.empty();
  }

  private void withdraw(Listing listing) {
    List<Report> reports;
    synchronized (this) {
      reports = new ArrayList<>(listing.reports.values());
      listings.remove(listing);
      listing.reports.clear();
    }
    reports.forEach(Report::close);
  }

  private static final class Listing {
    final ComponentLane lane;
    final WeakReference<Component> component;
    final Map<Observation, Report> reports = new HashMap<>(2);

    Listing(ComponentLane lane, Component component) {
      this.lane = lane;
      this.component = new WeakReference<>(component);
    }

    boolean duplicates(Listing other) {
      return lane.queue() == other.lane.queue() && other.component.refersTo(component.get());
    }

    Report addReport(Observation observation) {
      Report report = new Report(this, observation.observer);
      reports.put(observation, report);
      return report;
    }
  }

  private final class Observation implements Drainer.Subscription {
    final ComponentObserver observer;

    Observation(ComponentObserver observer) {
      this.observer = observer;
    }

    @Override
    public void close() {
      List<Report> reports = new ArrayList<>();
      synchronized (Listings.this) {
        observations.remove(this);
        for (Listing listing : listings) {
          Report report = listing.reports.remove(this);
          if (report != null) {
            reports.add(report);
          }
        }
      }
      reports.forEach(Report::close);
    }
  }

  private static final class Report {
    private final Listing listing;
    private final ComponentObserver observer;

    /** What the observer wants run when the component goes. Closing swaps in a no-op. */
    private final AtomicReference<@Nullable Runnable> onGone = new AtomicReference<>();

    Report(Listing listing, ComponentObserver observer) {
      this.listing = listing;
      this.observer = observer;
    }

    void open() {
      Component component = listing.component.get();
      if (component == null || onGone.get() != null) {
        return;
      }
      guarded(
          () -> {
            Runnable ending = Objects.requireNonNull(observer.onBuilt(component), "onBuilt result");
            if (!onGone.compareAndSet(null, ending)) {
              ending.run(); // closed while the observer was at work
            }
          });
    }

    void close() {
      Runnable ending = onGone.getAndSet(NOTHING);
      if (ending != null) {
        guarded(ending);
      }
    }

    private void guarded(Runnable call) {
      try {
        call.run();
      } catch (Throwable e) {
        listing.lane.reportFailure("A component observer", e);
      }
    }
  }
}
