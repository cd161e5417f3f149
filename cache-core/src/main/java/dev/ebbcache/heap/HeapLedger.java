package dev.ebbcache.heap;

import dev.ebbcache.CacheSizing;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.internal.drain.BudgetLane;
import dev.ebbcache.internal.drain.LinkedTask;
import dev.ebbcache.internal.heap.HeapConsumer;
import dev.ebbcache.internal.heap.Ledger;
import dev.ebbcache.internal.law.PauseClock;
import dev.ebbcache.internal.log.LogText;
import dev.ebbcache.internal.lowmemory.LowMemory;
import dev.ebbcache.internal.monitor.HeapMonitor;
import dev.ebbcache.internal.monitor.HeapReading;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A heap budget's list of caches. It connects a monitor's readings to the controller, and the
 * controller's limits to the caches. Deciding is quick and happens where the reading arrives;
 * shedding happens on each cache's housekeeping lane.
 */
final class HeapLedger implements HeapBudget, Ledger {
  private static final HeapLedger SHARED = new HeapLedger("shared", Policy.DEFAULT);
  private static final HeapLedger NONE =
      new HeapLedger(null, new Policy(Policy.DEFAULT.ceiling(), Policy.Aim.NONE));

  private final @Nullable String name;
  private final Policy policy;

  /** Added to without the ledger's lock, which is held for long while the monitor is made. */
  private final List<Member> members = new CopyOnWriteArrayList<>();

  private @Nullable HeapMonitor monitor;
  private @Nullable BudgetController controller;
  private volatile @Nullable HeapBudgetStats stats;
  private volatile boolean monitoring;

  private HeapLedger(@Nullable String name, Policy policy) {
    this.name = name;
    this.policy = policy;
  }

  static HeapBudget shared() {
    return SHARED;
  }

  static HeapBudget none() {
    return NONE;
  }

  static HeapBudget own(@Nullable String name, Policy policy, @Nullable Drainer drainer) {
    HeapLedger ledger = new HeapLedger(name, policy);
    if (drainer != null) {
      BudgetLane.open(drainer, "heap budget", name).publishShared(ledger);
    }
    return ledger;
  }

  @Override
  public Supplier<CacheSizing> join(HeapConsumer cache, BudgetLane housekeeping) {
    Member member = new Member(cache, housekeeping, this);
    members.add(member);
    housekeeping.watch(cache, member.departure());
    if (!monitoring) {
      housekeeping.submit(new Start(housekeeping));
    }
    housekeeping.publishShared(this);
    return member;
  }

  /**
   * Lifts the cache's limits and takes it off the list. The next reading repeats it if it fails.
   */
  synchronized void remove(Member member) {
    member.account.close();
    members.remove(member);
    // First, so that a cache that joins meanwhile is seen below, or starts the monitor itself.
    monitoring = false;
    if (!members.isEmpty()) {
      if (monitor != null) {
        startMonitor();
      } else {
        // The start that was queued may be on a closed lane.
        new Start(members.get(0).lane).submit();
      }
    } else if (monitor != null) {
      monitor.stop();
      controller = controller().restarted();
      stats = controller.initial();
    }
  }

  private synchronized void startMonitor() {
    if (!monitoring && !members.isEmpty()) {
      monitor().start();
      monitoring = true;
    }
  }

  private synchronized HeapMonitor monitor() {
    if (monitor == null) {
      HeapMonitor made = HeapMonitor.create(this::onReading, this::anyLane);
      DecisionRehearsal.INSTANCE.runOnce();
      monitor = made;
    }
    return monitor;
  }

  private synchronized BudgetController controller() {
    if (controller == null) {
      long heap = Runtime.getRuntime().maxMemory();
      controller = new BudgetController(heap, monitor().capacity(), policy);
    }
    return controller;
  }

  private @Nullable BudgetLane anyLane() {
    for (Member member : members) {
      return member.lane;
    }
    return null;
  }

  private synchronized void onReading(HeapReading reading) {
    List<Member> present = new ArrayList<>();
    for (Member member : members) {
      if (member.account.isClosed()) {
        remove(member);
      } else {
        present.add(member);
      }
    }
    if (!present.isEmpty()) {
      PauseClock pauses = monitor().pauses();
      List<Account> accounts = new ArrayList<>();
      for (Member member : present) {
        member.account.worth.discount(pauses);
        accounts.add(member.account);
      }
      stats = controller().decide(reading, accounts);
      for (Member member : present) {
        member.offerLimits(reading);
      }
    }
  }

  @Override
  public Optional<String> name() {
    return Optional.ofNullable(name);
  }

  @Override
  public HeapBudgetStats stats() {
    HeapBudgetStats latest = stats;
    return latest != null ? latest : firstStats();
  }

  private synchronized HeapBudgetStats firstStats() {
    if (stats == null) {
      stats = controller().initial();
    }
    return stats;
  }

  @Override
  public String toString() {
    return name == null ? "unnamed heap budget" : "heap budget " + LogText.quote(name);
  }

  /**
   * Starts the monitor in the background: the JVM's first takes longer than all else in a cache.
   */
  private final class Start extends LinkedTask implements Consumer<HeapLedger> {
    private final BudgetLane lane;

    Start(BudgetLane lane) {
      this.lane = lane;
    }

    void submit() {
      lane.submit(this);
    }

    @Override
    public void run() {
      // Its own step: a lambda's linking would delay the first cache, or come on a full heap.
      if (!LowMemory.attemptOrRest(this, HeapLedger.this)) {
        submit();
      }
    }

    @Override
    public void accept(HeapLedger ledger) {
      ledger.startMonitor();
    }
  }
}
