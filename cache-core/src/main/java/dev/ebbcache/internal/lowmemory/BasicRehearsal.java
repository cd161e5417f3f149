package dev.ebbcache.internal.lowmemory;

/** What every component may first need on a full heap. A drainer runs it as it is built. */
public final class BasicRehearsal extends Rehearsal {
  public static final Rehearsal INSTANCE = new BasicRehearsal();

  private BasicRehearsal() {}

  @Override
  protected void play() throws ClassNotFoundException {
    var unusedAnswer = LowMemory.isHeapFull();
    StackRoom.requireLittle();
    // The first stack trace initializes a class without which the JVM can give no other.
    var unusedTrace = Thread.currentThread().getStackTrace();
    // So does the first wait for a lock.
    Class.forName("java.util.concurrent.locks.AbstractQueuedSynchronizer$Node");
  }
}
