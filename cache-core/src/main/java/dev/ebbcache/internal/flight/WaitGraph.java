package dev.ebbcache.internal.flight;

import dev.ebbcache.internal.log.LogText;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Which thread waits for which {@link Flight}. There is one graph for all components, because a
 * cycle can run through several; it holds a thread only while that thread waits.
 *
 * <p>Only a new wait can close a cycle. Each waiter adds its edge before it follows the others, so
 * of two threads that close one at the same moment at least one sees it.
 */
final class WaitGraph {
  private static final Map<Thread, Flight> AWAITED = new ConcurrentHashMap<>();

  private WaitGraph() {}

  /** Records that the caller waits for the flight. {@link #leave} must follow even if it throws. */
  static void enter(Flight flight) {
    Thread self = Thread.currentThread();
    AWAITED.put(self, flight);
    List<Owned> chain = new ArrayList<>();
    Set<Thread> owners = new HashSet<>();
    for (Flight next = flight; next != null; ) {
      Thread owner = next.owner();
      if (owner == null || !owners.add(owner)) {
        return; // A cycle that the caller is not part of is broken by one of its members.
      }
      chain.add(new Owned(next, owner));
      if (owner == self) {
        failIfStillLinked(chain);
        return;
      }
      next = AWAITED.get(owner);
    }
  }

  static void leave() {
    AWAITED.remove(Thread.currentThread());
  }

  /**
   * The chain was not read at one instant: an owner may have finished its flight and only then
   * begun to wait for the next. If each still owns its flight, each was waiting inside it.
   */
  private static void failIfStillLinked(List<Owned> chain) {
    for (int i = chain.size() - 1; i >= 0; i--) {
      if (chain.get(i).flight().owner() != chain.get(i).owner()) {
        return;
      }
    }
    StringJoiner keys = new StringJoiner(" -> ");
    for (Owned link : chain) {
      keys.add(LogText.quote(link.flight().key()));
      link.flight().nested().forEach(inner -> keys.add(LogText.quote(inner.key())));
    }
    keys.add(LogText.quote(chain.get(0).flight().key()));
    throw new IllegalStateException(
        "Cycle between keys: "
            + keys
            + ". A loader or compute function must not need its own key, directly or through"
            + " other keys.");
  }

  private record Owned(Flight flight, Thread owner) {}
}
