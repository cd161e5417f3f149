package dev.ebbcache.internal.lowmemory;

import dev.ebbcache.RemovalCause;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;

/** What every component may first need on a full heap. A drainer runs it as it is built. */
public final class BasicRehearsal extends Rehearsal {
  public static final Rehearsal INSTANCE = new BasicRehearsal();

  private BasicRehearsal() {}

  @Override
  protected void play() throws ClassNotFoundException {
    var unusedAnswer = LowMemory.isHeapFull();
    var unusedCauses = RemovalCause.values();
    StackRoom.requireLittle();
    // Submitting the first task starts and wakes a thread, and must have nothing left to link.
    new AtomicBoolean().compareAndSet(false, true);
    LockSupport.unpark(null);
    // The first stack trace initializes a class without which the JVM can give no other.
    var unusedTrace = Thread.currentThread().getStackTrace();
    // So does the first wait for a lock.
    Class.forName("java.util.concurrent.locks.AbstractQueuedSynchronizer$Node");
  }
}
