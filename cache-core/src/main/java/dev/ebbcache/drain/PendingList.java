package dev.ebbcache.drain;

import dev.ebbcache.internal.drain.Reclaimable;
import dev.ebbcache.internal.lowmemory.LowMemory;
import dev.ebbcache.internal.workers.DrainerThreads;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Tells when the JVM has enqueued the references that past collections cleared.
 *
 * <p>A collection only puts them on the JVM's pending list. The Reference Handler thread wakes a
 * moment later, takes the whole list, and enqueues it in no useful order. No API waits for that,
 * but two signs together show it. A marker, which every collection clears, arrives in the queue:
 * the handler has taken the list. Then the handler's stack shows it waiting again: it is through.
 *
 * <p>The weak point: a collection that comes before the last one's marker has been replaced has no
 * marker, and a handler that has yet to wake looks like one that is through. So the handler must be
 * seen waiting twice, with time to wake in between. On a JVM without that thread only the marker
 * counts.
 */
final class PendingList {
  private static final long TIME_TO_WAKE_NANOS = 1_000_000;
  private static final Consumer<PendingList> MARK = PendingList::replaceMarker;

  private final ReferenceQueue<Object> queue;
  private volatile @Nullable Marker marker;

  PendingList(ReferenceQueue<Object> queue) {
    this.queue = queue;
  }

  /** Sets a new marker. On a full heap there is none until the next barrier. */
  void mark() {
    if (!LowMemory.attempt(MARK, this)) {
      marker = null;
    }
  }

  private void replaceMarker() {
    marker = new Marker();
  }

  /** Returns a count that is zero once all references cleared so far are in their queues. */
  LongSupplier barrier() {
    if (marker == null) {
      mark();
    }
    return new Barrier(marker);
  }

  private static boolean handlerIsAtWork() {
    try {
      ThreadGroup root = DrainerThreads.rootGroup();
      Thread[] threads = new Thread[64]; // the handler is among the JVM's very first
      for (int i = root.enumerate(threads, /* recurse= */ false) - 1; i >= 0; i--) {
        if (threads[i].getName().equals("Reference Handler")) {
          return isEnqueuing(threads[i].getStackTrace());
        }
      }
      return false;
    } catch (SecurityException hidden) {
      return false;
    }
  }

  private static boolean isEnqueuing(StackTraceElement[] stack) {
    for (StackTraceElement frame : stack) {
      if (frame.getMethodName().equals("processPendingReferences")) {
        return !stack[0].getMethodName().startsWith("waitFor");
      }
    }
    return false;
  }

  private final class Marker extends WeakReference<Object> implements Reclaimable {
    /** Whether a barrier has passed that was set after this marker. */
    volatile boolean settled;

    Marker() {
      super(new Object(), queue);
    }

    @Override
    public void unlink() {
      mark();
    }
  }

  private final class Barrier implements LongSupplier {
    private final boolean nothingCleared;
    private @Nullable Marker awaited;
    private boolean seenWaiting;
    private long seenAt;

    Barrier(@Nullable Marker current) {
      nothingCleared = current != null && current.settled && !current.refersTo(null);
      awaited = current;
    }

    @Override
    public long getAsLong() {
      if (nothingCleared) {
        return 0;
      }
      Marker current = marker;
      if (!seenWaiting) {
        if ((current != null && current == awaited && current.refersTo(null))
            || handlerIsAtWork()) {
          return 1;
        }
        awaited = current;
        seenWaiting = true;
        seenAt = System.nanoTime();
      }
      if (System.nanoTime() - seenAt < TIME_TO_WAKE_NANOS || handlerIsAtWork()) {
        return 1;
      }
      if (awaited != null) {
        awaited.settled = true;
      }
      return 0;
    }
  }
}
