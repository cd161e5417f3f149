package dev.ebbcache.internal.load;

import dev.ebbcache.internal.drain.CacheLane;
import dev.ebbcache.internal.drain.LinkedTask;
import dev.ebbcache.internal.flight.Claim;
import dev.ebbcache.internal.flight.Claims;
import dev.ebbcache.internal.lowmemory.LowMemory;
import dev.ebbcache.internal.upkeep.StandbyTask;
import java.time.Duration;
import java.util.Iterator;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Ends the loads that are out of time, and tells the followers whom a claim's owner had no stack or
 * memory to tell. It watches the claims that run in the background or that someone waits for, so a
 * load on its caller's thread that nobody joins costs it nothing.
 */
final class LoadTimer<V> {
  /**
   * With no {@code loadTimeout}, a reply that has not come after this long is taken for lost. No
   * healthy load of a cache takes so long, and one that did would never get its value stored.
   */
  private static final Duration PATIENCE = Duration.ofMinutes(5);

  /** Refreshes that come sooner after the last attempt only join it, so a burst fills no queue. */
  private static final long RETRY_NANOS = 1_000_000_000;

  /** A constant, since the first use of a literal needs memory. */
  static final String REFRESH = "A refresh";

  /** Over a century, and far enough from overflow for times to be compared by their difference. */
  private static final long NEVER_NANOS = Long.MAX_VALUE / 2;

  private static final Consumer<LoadTimer<?>> SET_TIMER = LoadTimer::setTimer;
  private static final long SHORTEST_TICK_NANOS = 1_000_000;
  private static final long LONGEST_TICK_NANOS = 1_000_000_000;
  private static final int TICKS_PER_TIMEOUT = 8;

  private final AtomicBoolean scheduled = new AtomicBoolean();
  private final LoadTarget<?, V> target;
  private final Claims<V> claims;
  private final CacheLane lane;
  private final StandbyTask<?> nextTick;
  private final LongSupplier ticker;
  private final boolean limited;
  private final Duration limit;

  LoadTimer(
      LoadTarget<?, V> target,
      Claims<V> claims,
      CacheLane lane,
      @Nullable Duration timeout,
      LongSupplier ticker) {
    this.target = target;
    this.claims = claims;
    this.lane = lane;
    this.nextTick = new StandbyTask<LoadTimer<V>>(lane.housekeeping(), this, LoadTimer::tick);
    this.ticker = ticker;
    this.limited = timeout != null;
    this.limit = timeout != null ? timeout : PATIENCE;
  }

  /** To be called before a load is listed. */
  void start(Claim<V> load) {
    if (limited) {
      load.deadline = ticker.getAsLong() + limit.toNanos();
    }
  }

  /**
   * Returns true to the one caller that is now to do an unattended load. A time-out runs on, since
   * others have been waiting. Without one, the time so far is not held against the new attempt, and
   * one that blocks its caller's thread is given all it needs, like any other such load.
   */
  boolean takeOver(Claim<V> load, boolean blocking) {
    boolean won = load.takeOver();
    if (won && !limited) {
      allow(load, blocking ? NEVER_NANOS : limit.toNanos());
    }
    return won;
  }

  /**
   * Whether a refresh may queue an unattended load again. A time-out ends such a load by itself.
   * The deadline stays, since this task may never start either.
   */
  boolean allowsRetry(Claim<V> load) {
    return !limited && load.tryAgain(ticker.getAsLong(), RETRY_NANOS);
  }

  /** For a load that a thread waits for. A thread notices by itself that a claim is abandoned. */
  void watchIfLimited(Claim<V> load) {
    if (limited && !load.isDecided()) {
      watch(load);
    }
  }

  /** For a load that is queued, or that waits for a future. One with a thread has all it needs. */
  void limitPatience(Claim<V> load) {
    if (!limited && !load.timed) {
      allow(load, limit.toNanos());
      load.timed = true;
    }
  }

  private void allow(Claim<V> load, long nanos) {
    long now = ticker.getAsLong();
    load.triedAt = now;
    load.deadline = now + nanos;
  }

  /** For a claim that has a follower or a deadline. */
  void watch(Claim<V> claim) {
    if (!claim.isFinished()) {
      claims.watch(claim);
      schedule();
    }
  }

  /** For a loader that has returned: nobody may have been waiting to notice its time-out. */
  void endIfLate(Claim<V> load) {
    if (limited) {
      endIfOverdue(load);
    }
  }

  /** Returns whether the load was out of time, and has been ended now. */
  boolean endIfOverdue(Claim<V> load) {
    if (load.isDecided() || !(limited || load.timed) || ticker.getAsLong() - load.deadline < 0) {
      return false;
    }
    var failure = new TimeoutException("The load did not end within " + limit);
    if (!load.decide()) {
      return false;
    }
    target.loaded(load.startedAt, false, 0);
    if (limited) {
      load.share(null, failure);
    } else {
      load.release(); // Nobody asked for a time-out, so those who joined try their own loaders.
    }
    notifyOnWorker(load);
    claims.watched().remove(load); // Only now, so that a sweep makes up for a lack of memory.
    if (!limited || load.refreshed != null) {
      lane.reportFailure(load.refreshed != null ? REFRESH : "A load", failure);
    }
    return true;
  }

  void sweep() {
    for (Iterator<Claim<V>> loads = claims.watched().iterator(); loads.hasNext(); ) {
      Claim<V> load = loads.next();
      if (load.isOver()) {
        load.release(); // Its thread may have run out of stack or memory.
        notifyOnWorker(load);
        loads.remove();
      } else {
        endIfOverdue(load);
      }
    }
  }

  /** Not on this thread, which may have claims or be housekeeping. */
  private void notifyOnWorker(Claim<V> ended) {
    if (ended.hasFollowers()) {
      lane.submit(
          new LinkedTask() { // Not a lambda, which would be linked when memory is short.
            @Override
            public void run() {
              ended.notifyFollowers();
            }
          });
    }
  }

  private void schedule() {
    if (!scheduled.get()
        && scheduled.compareAndSet(false, true)
        && !LowMemory.attempt(SET_TIMER, this)) {
      scheduled.set(false);
      nextTick.request();
    }
  }

  private void setTimer() {
    long tick = Math.min(LONGEST_TICK_NANOS, limit.toNanos() / TICKS_PER_TIMEOUT);
    var unused =
        lane.housekeeping().schedule(nextTick.trigger, Math.max(SHORTEST_TICK_NANOS, tick));
  }

  private void tick() {
    scheduled.set(false);
    if (!claims.watched().isEmpty()) {
      schedule();
      sweep();
    }
  }
}
