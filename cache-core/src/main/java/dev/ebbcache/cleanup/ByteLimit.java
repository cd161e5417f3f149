package dev.ebbcache.cleanup;

import dev.ebbcache.internal.drain.CleanerLane;
import dev.ebbcache.internal.lowmemory.Pause;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Counts the bytes behind outstanding registrations, and holds up those that do not fit. */
final class ByteLimit {
  /** How long a waiter sees no bytes come back before it asks for a collection. */
  private static final long STALL_NANOS = TimeUnit.MILLISECONDS.toNanos(1);

  private static final long DEFAULT_TIMEOUT_NANOS = TimeUnit.SECONDS.toNanos(1);

  final OptionalLong stated;
  final AtomicLong used = new AtomicLong();
  final AtomicLong rejected = new AtomicLong();

  private final long maximumBytes;
  private final long timeoutNanos;
  private final boolean requestCollections;
  private final CleanerLane lane;
  private final @Nullable ExecutorHandoff handoff;

  ByteLimit(ResourceCleaner.Builder options, CleanerLane lane, @Nullable ExecutorHandoff handoff) {
    stated = options.maximumBytes;
    maximumBytes = stated.orElse(Long.MAX_VALUE);
    timeoutNanos = stated.isEmpty() ? 0 : options.timeoutNanos.orElse(DEFAULT_TIMEOUT_NANOS);
    requestCollections = stated.isPresent() && !Boolean.FALSE.equals(options.requestCollections);
    this.lane = lane;
    this.handoff = handoff;
  }

  /**
   * Counts an action's bytes, waiting for room if need be.
   *
   * @throws BudgetExceededException if there was none in time; the action has then been run
   * @throws IllegalStateException if the parent is closed meanwhile, as its closer waits for this
   */
  void reserve(long bytes, Runnable action, @Nullable HeldAction parent) {
    if (bytes == 0 || tryReserve(bytes)) {
      return;
    }
    if (bytes > maximumBytes) {
      throw reject(bytes, action, "The request is larger than the whole limit.");
    }
    if (!awaitRoom(bytes, parent)) {
      throw reject(bytes, action, explainTimeout());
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
      if (bytes > maximumBytes - seen) {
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
      if (waited >= timeoutNanos) {
        return false;
      }
      if (requestCollections && waited >= nextRequest && collections.request(timeoutNanos / 2)) {
        // If one collection frees too little, more of them are ever less likely to help.
        nextRequest = waited * 4 + CollectionRequests.SHORTEST_GAP_NANOS;
      } else {
        Pause.backOff(System.nanoTime() - start);
      }
    }
  }

  private String explainTimeout() {
    String waited =
        "No room was made within " + TimeUnit.NANOSECONDS.toMillis(timeoutNanos) + " ms";
    long queued = handoff == null ? 0 : handoff.queuedCount();
    if (queued > 0) {
      return waited
          + ", while "
          + queued
          + " actions of dead owners waited in the executor. If this is the executor's thread, let"
          + " it run them and then try again.";
    }
    if (!requestCollections) {
      waited += ", and requestCollections is off";
    } else if (CollectionRequests.JVM.areIgnored()) {
      waited += ", and the JVM ignores System.gc(), as it does with -XX:+DisableExplicitGC";
    }
    return waited + ". Close resources sooner, or raise maximumBytes.";
  }

  private BudgetExceededException reject(long bytes, Runnable action, String why) {
    String use = used.get() + " of its maximumBytes of " + maximumBytes + " are in use. ";
    String request = lane.label() + " cannot register " + bytes + " bytes: ";
    var refusal =
        new BudgetExceededException(
            request + use + why + " The action has been run, so the resource is freed.");
    rejected.incrementAndGet();
    try {
      action.run();
    } catch (Throwable failure) {
      refusal.addSuppressed(failure);
    }
    return refusal;
  }
}
