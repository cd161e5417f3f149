package dev.ebbcache.internal.cleanup;

import dev.ebbcache.cleanup.BudgetExceededException;
import dev.ebbcache.internal.drain.Lane;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Counts the bytes behind outstanding registrations, and holds up those that do not fit. */
final class ByteBudget {
  /** How long a waiter sees no bytes come back before it asks for a collection. */
  private static final long STALL_NANOS = TimeUnit.MILLISECONDS.toNanos(1);

  private final Lane lane;
  private final RegistryOptions.Budget options;
  private final @Nullable ExecutorHandoff handoff;
  private final AtomicLong used = new AtomicLong();
  private final AtomicLong rejected = new AtomicLong();

  ByteBudget(Lane lane, RegistryOptions.Budget options, @Nullable ExecutorHandoff handoff) {
    this.handoff = handoff;
    this.lane = lane;
    this.options = options;
  }

  /**
   * Takes bytes from the budget, waiting for room if need be.
   *
   * @throws BudgetExceededException if there was none in time
   * @throws IllegalStateException if the parent is closed meanwhile, as its closer waits for this
   */
  void reserve(long bytes, @Nullable HeldAction parent) {
    if (bytes == 0 || tryReserve(bytes)) {
      return;
    }
    if (bytes > options.maximumBytes()) {
      throw reject(bytes, "The request is larger than the whole budget.");
    }
    if (!awaitRoom(bytes, parent)) {
      throw reject(bytes, explainTimeout());
    }
  }

  void release(long bytes) {
    if (bytes != 0) {
      used.addAndGet(-bytes);
    }
  }

  private boolean tryReserve(long bytes) {
    while (true) {
      long seen = used.get();
      if (bytes > options.maximumBytes() - seen) {
        return false;
      }
      if (used.compareAndSet(seen, seen + bytes)) {
        return true;
      }
    }
  }

  private boolean awaitRoom(long bytes, @Nullable HeldAction parent) {
    CollectionRequests collections = CollectionRequests.JVM;
    long start = System.nanoTime();
    long clockAtStart = collections.nanosOutsideCollections();
    long nextRequest = STALL_NANOS;
    while (true) {
      if (parent != null) {
        parent.checkNotClosed();
      }
      lane.help();
      if (tryReserve(bytes)) {
        return true;
      }
      // A collection of a large heap can outlast the time-out, before any action has had a chance.
      long waited = collections.nanosOutsideCollections() - clockAtStart;
      if (waited >= options.timeoutNanos()) {
        return false;
      }
      if (options.requestCollections()
          && waited >= nextRequest
          && collections.request(options.timeoutNanos() / 2)) {
        // If one collection frees too little, more of them are ever less likely to help.
        nextRequest = waited * 4 + CollectionRequests.SHORTEST_GAP_NANOS;
      } else {
        Backoff.pause(start);
      }
    }
  }

  private String explainTimeout() {
    String waited =
        "No room was made within " + TimeUnit.NANOSECONDS.toMillis(options.timeoutNanos()) + " ms";
    long queued = handoff == null ? 0 : handoff.queuedCount();
    if (queued > 0) {
      return waited
          + ", while "
          + queued
          + " actions of dead owners waited in the executor. If this is the executor's thread, let"
          + " it run them and then try again.";
    }
    if (!options.requestCollections()) {
      waited += ", and requestCollections is off";
    } else if (CollectionRequests.JVM.areIgnored()) {
      waited += ", and the JVM ignores System.gc(), as it does with -XX:+DisableExplicitGC";
    }
    return waited + ". Close resources sooner, or raise maximumBytes.";
  }

  private BudgetExceededException reject(long bytes, String why) {
    long inUse = used.get();
    BudgetExceededException refusal =
        new BudgetExceededException(
            lane.label()
                + " cannot register "
                + bytes
                + " bytes: "
                + inUse
                + " of its maximumBytes of "
                + options.maximumBytes()
                + " are in use. "
                + why
                + " The action has been run, so the resource is freed.");
    rejected.incrementAndGet();
    return refusal;
  }

  long usedBytes() {
    return used.get();
  }

  long rejectedCount() {
    return rejected.get();
  }
}
