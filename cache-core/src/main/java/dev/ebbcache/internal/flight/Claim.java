package dev.ebbcache.internal.flight;

import java.io.InterruptedIOException;
import java.nio.channels.ClosedByInterruptException;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * The right to change one key of a cache, held by a load or a write. {@link Claims} has the rules.
 *
 * <p>A load's claim is open until one thread wins {@link #decide}. That thread stores the value,
 * unless a write has overtaken the load, and ends the claim. A write's is decided from the start. A
 * claim ends with an outcome that its waiters share, or with none, and then they look again.
 */
public final class Claim<V> extends Flight {
  /** Nobody is known to be working on the load, so whoever wants its value may take it over. */
  private static final int UNATTENDED = 1;

  private static final int OVERTAKEN = 2;
  private static final int DECIDED = 4;

  /** The rest of the state counts the times that the load was taken over. */
  private static final int TAKEOVER = 8;

  /** Ends the search through a chain of causes that is circular. */
  private static final int DEEPEST_CAUSE = 16;

  @SuppressWarnings("rawtypes")
  private static final AtomicIntegerFieldUpdater<Claim> STATE =
      AtomicIntegerFieldUpdater.newUpdater(Claim.class, "state");

  /**
   * Set by an owner that could not end the claim, with no call: a thread whose stack has overflowed
   * may be unable to make one. Whoever meets the claim next releases it.
   */
  public volatile boolean abandoned;

  /**
   * The entry that a refresh is to succeed. Null for any other claim. A miss never takes the
   * outcome of such a refresh, which was worked out from a value that has gone.
   */
  public volatile @Nullable Object refreshed;

  /** When a load was claimed, by {@link System#nanoTime}. Zero for a write. */
  public final long startedAt;

  /** When a load is out of time, by its cache's ticker. */
  public volatile long deadline;

  /** When a load was last queued or taken over, by the same ticker. */
  public volatile long triedAt;

  /** Whether the deadline counts even though the cache has no time-out. */
  public volatile boolean timed;

  /** Whether it has been among {@link Claims#watched}, so that the others need not look there. */
  volatile boolean watched;

  private final Claims<V> claims;
  private volatile int state;
  private volatile @Nullable Follower<V> followers;
  private @Nullable Thread decider;
  private boolean shared;
  private @Nullable V value;
  private @Nullable Throwable failure;

  Claim(Claims<V> claims, Object key, boolean write) {
    super(key);
    this.claims = claims;
    this.startedAt = write ? 0 : System.nanoTime();
    if (write) {
      state = DECIDED;
    }
  }

  /** Says that the load is queued, or that its reply seems lost. */
  public void leaveUnattended() {
    change(DECIDED, UNATTENDED);
  }

  public boolean isUnattended() {
    return (state & (UNATTENDED | DECIDED)) == UNATTENDED;
  }

  /** Returns true to the one caller that is now to do an unattended load. */
  public boolean takeOver() {
    for (int seen = state; (seen & (UNATTENDED | DECIDED)) == UNATTENDED; seen = state) {
      if (STATE.compareAndSet(this, seen, (seen & ~UNATTENDED) + TAKEOVER)) {
        adopt();
        return true;
      }
    }
    return false;
  }

  /** Returns true to the first caller that comes {@code interval} or more after the last try. */
  public synchronized boolean tryAgain(long now, long interval) {
    boolean due = now - triedAt >= interval;
    if (due) {
      triedAt = now;
    }
    return due;
  }

  /**
   * Keeps a load from storing its value and from being joined. It goes on for those who have
   * joined. Returns false for a claim that is changing the key now, which must be awaited.
   */
  public boolean overtake() {
    change(DECIDED, OVERTAKEN);
    boolean overtaken = isOvertaken();
    if (overtaken) {
      claims.unlist(this);
    }
    return overtaken;
  }

  public boolean isOvertaken() {
    return (state & OVERTAKEN) != 0;
  }

  /** Returns true to the one caller that is now to end the load. Nothing overtakes it after. */
  public boolean decide() {
    boolean won = change(DECIDED, DECIDED);
    if (won) {
      decider = Thread.currentThread();
      if (owner() != decider) {
        adopt();
      }
    }
    return won;
  }

  /** Whether this thread has won {@link #decide}, and has yet to end the claim. */
  public boolean isDecidedHere() {
    return decider == Thread.currentThread() && !isFinished();
  }

  /** A count that changes when a later attempt takes the load over. */
  public int takeovers() {
    return state / TAKEOVER;
  }

  public boolean isWrite() {
    return startedAt == 0;
  }

  public boolean isDecided() {
    return (state & DECIDED) != 0;
  }

  private boolean change(int unless, int flag) {
    for (int seen = state; (seen & unless) == 0; seen = state) {
      if (STATE.compareAndSet(this, seen, seen | flag)) {
        return true;
      }
    }
    return false;
  }

  /** Ends a decided claim with an outcome for its waiters. {@link #notifyFollowers} must follow. */
  public void share(@Nullable V value, @Nullable Throwable failure) {
    this.value = value;
    this.failure = failure;
    shared = true;
    release();
  }

  /** As {@link #share}, unless the failure concerns only the caller whose loader threw it. */
  public void fail(Throwable failure) {
    if (isPersonal(failure)) {
      release();
    } else {
      share(null, failure);
    }
  }

  /** Whether a load was cut short by its caller's interrupt, cancellation or lack of stack. */
  private static boolean isPersonal(Throwable failure) {
    if (failure instanceof Error) {
      return failure instanceof StackOverflowError; // Loads no class: the heap may be full.
    }
    Throwable cause = failure;
    for (int depth = 0; cause != null && depth < DEEPEST_CAUSE; depth++) {
      if (cause instanceof InterruptedException
          || cause instanceof CancellationException
          || cause instanceof ClosedByInterruptException
          || cause.getClass() == InterruptedIOException.class) { // A subclass is a time-out.
        return true;
      }
      cause = cause.getCause();
    }
    return Thread.currentThread().isInterrupted();
  }

  /** Frees the key and wakes the waiters. Idempotent. {@link #notifyFollowers} must follow. */
  public void release() {
    try {
      claims.unlist(this);
    } finally {
      finish();
    }
  }

  public boolean isOver() {
    return isFinished() || abandoned;
  }

  /**
   * Waits for the end, and returns whether there is an {@link #outcome} to share.
   *
   * @throws IllegalStateException if the wait would never end
   */
  public boolean join() {
    awaitUnless(this::isOver);
    return isFinished() && shared;
  }

  /** Returns or throws what was shared. */
  public @Nullable V outcome() {
    if (failure != null) {
      throw unchecked(failure);
    }
    return value;
  }

  /** Returns the failure in a form that can be thrown, or throws it if it is an error. */
  public static RuntimeException unchecked(Throwable failure) {
    if (failure instanceof Error error) {
      throw error;
    }
    return failure instanceof RuntimeException e ? e : new CompletionException(failure);
  }

  /** Tells the follower of the end, at once if that has come. */
  public void follow(Follower<V> follower) {
    synchronized (this) {
      Follower<V> first = followers;
      follower.after = first;
      if (first != null) {
        first.before = follower;
      }
      follower.claim = this;
      followers = follower;
    }
    if (isFinished()) {
      notifyFollowers(); // The thread that ended it may have looked too early.
    }
  }

  /** Forgets a follower, and returns whether it was following. */
  public synchronized boolean unfollow(Follower<V> follower) {
    if (follower.claim != this) {
      return false;
    }
    if (follower.before == null) {
      followers = follower.after;
    } else {
      follower.before.after = follower.after;
    }
    if (follower.after != null) {
      follower.after.before = follower.before;
    }
    follower.before = null;
    follower.after = null;
    follower.claim = null;
    return true;
  }

  public boolean hasFollowers() {
    return followers != null;
  }

  /**
   * Tells the followers, if the claim has ended. That runs their callers' dependent actions, so a
   * thread first ends all the claims of its call.
   */
  public void notifyFollowers() {
    if (!isFinished()) {
      return;
    }
    for (Follower<V> next = followers; next != null; next = followers) {
      if (unfollow(next)) {
        if (shared && (refreshed == null || next.isRefresh())) {
          next.complete(value, failure);
        } else {
          next.lookAgain();
        }
      }
    }
    if (watched) {
      claims.watched().remove(this);
    }
  }

  @Override
  protected List<? extends Flight> nested() {
    return isWrite() ? List.of() : claims.loadsInside(this);
  }

  /** A waiter that blocks no thread. It holds its own links, so telling it needs no memory. */
  public abstract static class Follower<V> {
    private @Nullable Follower<V> before;
    private @Nullable Follower<V> after;
    private volatile @Nullable Claim<V> claim;

    protected Follower() {}

    /** Returns the claim that it follows now. */
    protected final @Nullable Claim<V> claim() {
      return claim;
    }

    /** Only a refresh takes the outcome of a refresh: see {@link Claim#refreshed}. */
    protected abstract boolean isRefresh();

    /** Hears the outcome. It must not throw. */
    protected abstract void complete(@Nullable V value, @Nullable Throwable failure);

    /** Hears that the claim has ended with nothing to share. It must not throw. */
    protected abstract void lookAgain();
  }
}
