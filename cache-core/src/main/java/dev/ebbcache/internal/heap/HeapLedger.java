package dev.ebbcache.internal.heap;

import dev.ebbcache.drain.Drainer;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.heap.HeapBudgetStats;
import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.log.LogText;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/**
 * A heap budget's list of caches. It connects a monitor's readings to the controller, and the
 * controller's limits to the caches. Deciding is quick and happens where the reading arrives;
 * shedding happens on each cache's housekeeping lane.
 */
public final class HeapLedger implements HeapBudget {
  public static final double DEFAULT_CEILING = 0.94;

  private static final HeapLedger SHARED = new HeapLedger("shared", DEFAULT_CEILING, true);
  private static final HeapLedger NONE = new HeapLedger(null, DEFAULT_CEILING, false);

  private final @Nullable String name;
  private final List<Member> members = new CopyOnWriteArrayList<>();
  private final HeapMonitor monitor;
  private BudgetController controller;
  private volatile HeapBudgetStats stats;

  private HeapLedger(@Nullable String name, double ceiling, boolean sheds) {
    this.name = name;
    this.monitor = HeapMonitor.create(this::onReading, this::anyLane);
    this.controller =
        new BudgetController(Runtime.getRuntime().maxMemory(), monitor.capacity(), ceiling, sheds);
    this.stats = controller.initial();
  }

  public static HeapBudget shared() {
    return SHARED;
  }

  public static HeapBudget none() {
    return NONE;
  }

  public static HeapBudget own(@Nullable String name, double ceiling, @Nullable Drainer drainer) {
    HeapLedger ledger = new HeapLedger(name, ceiling, true);
    if (drainer != null) {
      Lane.open(drainer, "heap budget", name).publishShared(ledger);
    }
    return ledger;
  }

  /**
   * Puts a fully built cache under the budget, until the cache is collected or its drainer closes.
   * The budget holds the consumer weakly.
   */
  public static void join(HeapBudget budget, HeapConsumer cache, Lane housekeeping) {
    HeapLedger ledger = (HeapLedger) budget;
    Member member = new Member(cache, housekeeping);
    ledger.add(member);
    housekeeping.watch(cache, () -> ledger.remove(member));
    housekeeping.publishShared(ledger);
  }

  private synchronized void add(Member member) {
    if (members.isEmpty()) {
      monitor.rehearse(); // Before the member is listed, since it may run out of memory.
      controller.rehearse();
    }
    members.add(member);
    monitor.start();
  }

  private synchronized void remove(Member member) {
    members.remove(member);
    // If it lives on, on a closed drainer, nobody will make it yield: it goes back to plain soft.
    member.account.maximumWeight = Long.MAX_VALUE;
    member.account.maximumProtectedWeight = 0;
    member.sendLimits();
    if (members.isEmpty()) {
      monitor.stop();
      controller = controller.restarted();
      stats = controller.initial();
    } else {
      monitor.start();
    }
  }

  private @Nullable Lane anyLane() {
    return members.stream().map(member -> member.lane).findFirst().orElse(null);
  }

  private synchronized void onReading(HeapReading reading) {
    if (!members.isEmpty()) {
      List<Account> accounts = new ArrayList<>();
      for (Member member : members) {
        member.readCounters();
        accounts.add(member.account);
      }
      stats = controller.decide(reading, accounts);
      for (Member member : members) {
        member.offerLimits();
      }
    }
  }

  @Override
  public Optional<String> name() {
    return Optional.ofNullable(name);
  }

  @Override
  public HeapBudgetStats stats() {
    return stats;
  }

  @Override
  public String toString() {
    return name == null ? "unnamed heap budget" : "heap budget " + LogText.quote(name);
  }
}
