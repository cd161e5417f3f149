package dev.ebbcache.internal.workers;

import dev.ebbcache.internal.lowmemory.Pause;
import java.security.PrivilegedAction;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Starts a drainer's threads free of their creator's context, and waits for them to end. */
public final class DrainerThreads {
  /** From this version on, threads no longer capture an access-control context. */
  private static final int FIRST_JDK_WITHOUT_ACCESS_CONTROL = 24;

  /** The usual cause is a full heap, where each further attempt costs a full collection. */
  private static final long RETRY_NANOS = 100_000_000L;

  private final String prefix;
  private final @Nullable ThreadFactory factory;
  private final FailureLog failures;
  private final AtomicInteger serial = new AtomicInteger();
  private final Set<Thread> started = new CopyOnWriteArraySet<>();
  private boolean sealed;

  public DrainerThreads(
      @Nullable String name, @Nullable ThreadFactory factory, FailureLog failures) {
    this.prefix = "ebb-" + (name == null ? "" : plain(name) + "-");
    this.factory = factory;
    this.failures = failures;
  }

  /**
   * Thread names end up in log lines unescaped. A regular expression would slow the first build.
   */
  private static String plain(String name) {
    StringBuilder plain = new StringBuilder();
    for (int i = 0; i < name.length(); i = name.offsetByCodePoints(i, 1)) {
      int c = name.codePointAt(i);
      plain.appendCodePoint(Character.isLetterOrDigit(c) || c == '.' || c == '-' ? c : '_');
    }
    return plain.toString();
  }

  /**
   * Starts the first thread, from one of the application's. A custom factory would let it inherit
   * from the caller, so it is called on a short-lived clean thread.
   */
  public void startFirst(String role, Runnable body) {
    if (factory == null) {
      start(role, body);
    } else {
      launch(cleanThread("starter", () -> runToItsEnd(() -> start(role, body))));
    }
  }

  /**
   * Starts a thread for one job, from one of the application's, which must not run the factory.
   * Returns whether it could; a failure is logged.
   */
  public boolean startOnce(String role, Runnable work) {
    try {
      return launch(cleanThread(role, work));
    } catch (RuntimeException | Error e) {
      failures.report(FailureLog.STARTING, e);
      return false;
    }
  }

  /** Starts a thread that runs the work again whenever it throws, so the work must allow that. */
  void start(String role, Runnable work) {
    Runnable body = () -> runToItsEnd(work);
    if (factory != null) {
      try {
        Thread custom = factory.newThread(body);
        if (custom == null) {
          throw new IllegalStateException("threadFactory returned null");
        }
        launch(custom);
        return;
      } catch (RuntimeException | Error e) {
        failures.report("The thread factory", e);
      }
    }
    launch(cleanThread(role, body));
  }

  private void runToItsEnd(Runnable work) {
    while (true) {
      try {
        work.run();
        return;
      } catch (Throwable e) {
        failures.report(FailureLog.THREAD, e);
        Thread.interrupted();
        LockSupport.parkNanos(RETRY_NANOS);
      }
    }
  }

  private synchronized boolean launch(Thread thread) {
    if (!sealed) {
      started.removeIf(old -> !old.isAlive());
      started.add(thread);
      thread.start();
    }
    return !sealed;
  }

  @SuppressWarnings("removal")
  private Thread cleanThread(String role, Runnable body) {
    String name = prefix + role + "-" + serial.incrementAndGet();
    PrivilegedAction<Thread> create = () -> newDaemon(name, body);
    // Without doPrivileged, the thread would pin the class loader of every caller on the stack.
    return Runtime.version().feature() < FIRST_JDK_WITHOUT_ACCESS_CONTROL
        ? java.security.AccessController.doPrivileged(create)
        : create.run();
  }

  @SuppressWarnings("ThreadPriorityCheck") // not a tuning: it undoes what the thread inherits
  private static Thread newDaemon(String name, Runnable body) {
    Thread thread = new Thread(rootGroup(), body, name, 0, /* inheritThreadLocals= */ false);
    thread.setContextClassLoader(null);
    thread.setPriority(Thread.NORM_PRIORITY);
    thread.setDaemon(true);
    return thread;
  }

  public static ThreadGroup rootGroup() {
    ThreadGroup root = Thread.currentThread().getThreadGroup();
    while (root.getParent() != null) {
      root = root.getParent();
    }
    return root;
  }

  public boolean ownsCurrentThread() {
    return started.contains(Thread.currentThread());
  }

  public int count() {
    return (int) started.stream().filter(Thread::isAlive).count();
  }

  /** From now on no thread starts. */
  public synchronized void seal() {
    sealed = true;
  }

  /** Waits for all threads but the caller, through interrupts. Returns those that still run. */
  public List<Thread> join(long timeoutNanos) {
    long start = System.nanoTime();
    List<Thread> running = new ArrayList<>();
    do {
      running.clear();
      for (Thread thread : started) {
        if (thread.isAlive() && thread != Thread.currentThread()) {
          running.add(thread);
        }
      }
    } while (!running.isEmpty() && Pause.poll(System.nanoTime() - start, timeoutNanos));
    return running;
  }

  /** Returns a throwable that carries the thread's stack, which is how loggers print one. */
  public static Throwable stackOf(Thread thread) {
    Throwable stack = new Throwable("Stack of thread " + thread.getName());
    stack.setStackTrace(thread.getStackTrace());
    return stack;
  }
}
