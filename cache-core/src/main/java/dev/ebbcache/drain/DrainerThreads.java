package dev.ebbcache.drain;

import java.security.PrivilegedAction;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Starts an engine's threads free of their creator's context, and waits for them to end. */
final class DrainerThreads {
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

  DrainerThreads(DrainerSettings settings, FailureLog failures) {
    String name = settings.name();
    this.prefix = "ebb-" + (name == null ? "" : plain(name) + "-");
    this.factory = settings.threadFactory();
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
  void startFirst(String role, Runnable body) {
    if (factory == null) {
      start(role, body);
    } else {
      startWithoutFactory("starter", () -> start(role, body));
    }
  }

  /** As {@link #start}, for callers on the application's threads, which must not run a factory. */
  void startWithoutFactory(String role, Runnable work) {
    launch(cleanThread(role, () -> runToItsEnd(work)));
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

  private synchronized void launch(Thread thread) {
    if (!sealed) {
      started.removeIf(old -> !old.isAlive());
      started.add(thread);
      thread.start();
    }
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

  static ThreadGroup rootGroup() {
    ThreadGroup root = Thread.currentThread().getThreadGroup();
    while (root.getParent() != null) {
      root = root.getParent();
    }
    return root;
  }

  boolean ownsCurrentThread() {
    return started.contains(Thread.currentThread());
  }

  int count() {
    return (int) started.stream().filter(Thread::isAlive).count();
  }

  /** From now on no thread starts. */
  synchronized void seal() {
    sealed = true;
  }

  /** Waits for all threads but the caller, through interrupts. Returns those that still run. */
  List<Thread> join(long timeoutNanos) {
    long deadline = System.nanoTime() + timeoutNanos;
    boolean interrupted = false;
    List<Thread> running = new ArrayList<>(started);
    running.remove(Thread.currentThread());
    while (true) {
      running.removeIf(thread -> !thread.isAlive());
      long left = deadline - System.nanoTime();
      if (running.isEmpty() || left <= 0) {
        break;
      }
      try {
        TimeUnit.NANOSECONDS.timedJoin(running.get(0), left);
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
    return running;
  }

  /** Returns a throwable that carries the thread's stack, which is how loggers print one. */
  static Throwable stackOf(Thread thread) {
    Throwable stack = new Throwable("Stack of thread " + thread.getName());
    stack.setStackTrace(thread.getStackTrace());
    return stack;
  }
}
