package dev.ebbcache.cleanup;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.internal.drain.Census;
import dev.ebbcache.internal.drain.CleanerLane;
import dev.ebbcache.internal.drain.Reclaimable;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.PhantomReference;
import org.jspecify.annotations.Nullable;

/**
 * Keeps registrations reachable, in stripes chosen by thread. The drainer retains the table from
 * its first use until its registrar, to which it is a phantom reference, has been collected.
 */
final class RegistrationTable extends PhantomReference<Registrar> implements Reclaimable, Census {
  /** Enough that running threads rarely share one, and few enough to number with a byte. */
  private static final int STRIPES =
      Math.min(128, Integer.highestOneBit(Runtime.getRuntime().availableProcessors()) * 8);

  private static final VarHandle STRIPE = MethodHandles.arrayElementVarHandle(Stripe[].class);

  private final CleanerLane lane;
  private final @Nullable Stripe[] stripes = new Stripe[STRIPES];
  private volatile boolean closed;
  private boolean retained;

  RegistrationTable(Registrar registrar, CleanerLane lane) {
    super(registrar, lane.queue());
    this.lane = lane;
  }

  void add(Registration registration) {
    @SuppressWarnings("deprecation") // Its successor, threadId(), is not in Java 17.
    int index = (int) Thread.currentThread().getId() & (STRIPES - 1);
    Stripe stripe = stripe(index);
    if (!stripe.tryLock()) {
      // Its holder may have lost the processor, so try the neighbour before waiting.
      index = (index + 1) & (STRIPES - 1);
      stripe = stripe(index);
      stripe.lock();
    }
    try {
      // Under the lock: otherwise a close could sweep this stripe between the check and the add.
      checkOpen();
      registration.stripe = (byte) index;
      stripe.add(registration);
    } finally {
      try {
        stripe.unlock();
      } catch (StackOverflowError e) {
        stripe.locked = 0; // Unlocks with no call.
      }
    }
  }

  void remove(Registration registration) {
    Stripe stripe = requireNonNull(stripes[registration.stripe]);
    stripe.lock();
    try {
      stripe.remove(registration);
    } finally {
      try {
        stripe.unlock();
      } catch (StackOverflowError e) {
        stripe.locked = 0; // Unlocks with no call.
      }
    }
  }

  private @Nullable Stripe existingStripe(int index) {
    return (Stripe) STRIPE.getVolatile(stripes, index);
  }

  private Stripe stripe(int index) {
    Stripe stripe = existingStripe(index);
    return stripe != null ? stripe : createStripe(index);
  }

  private synchronized Stripe createStripe(int index) {
    if (!retained) {
      lane.retain(this);
      retained = true;
    }
    Stripe stripe = existingStripe(index);
    if (stripe == null) {
      stripe = Stripe.create();
      STRIPE.setVolatile(stripes, index, stripe);
    }
    return stripe;
  }

  void checkOpen() {
    if (closed) {
      throw new IllegalStateException(lane.label() + " is closed");
    }
  }

  void close() {
    closed = true;
  }

  @Override
  public void unlink() {
    lane.release(this);
  }

  /** Never negative, as the removals are read first. */
  @Override
  public long referenceCount() {
    long removed = removedCount();
    return addedCount() - removed;
  }

  long addedCount() {
    return sum(/* added= */ true);
  }

  long removedCount() {
    return sum(/* added= */ false);
  }

  // Takes no lambda: writers come here, and one that is first linked in a full heap fails for good.
  private long sum(boolean added) {
    long sum = 0;
    for (int i = 0; i < STRIPES; i++) {
      Stripe stripe = existingStripe(i);
      if (stripe != null) {
        sum += added ? stripe.addedCount() : stripe.removedCount();
      }
    }
    return sum;
  }

  Sweep sweep() {
    return new Sweep();
  }

  /**
   * Walks a closed table, each stripe from the top down. Removals move registrations only
   * downwards, so the sweep may meet one twice but misses none.
   */
  final class Sweep {
    private int index;
    private int below = Integer.MAX_VALUE;

    @Nullable Registration next() {
      for (; index < STRIPES; index++, below = Integer.MAX_VALUE) {
        Stripe stripe = existingStripe(index);
        if (stripe == null) {
          continue;
        }
        stripe.lock();
        try {
          below = Math.min(below, stripe.size()) - 1;
          if (below >= 0) {
            return stripe.get(below);
          }
        } finally {
          stripe.locked = 0; // Slower than unlock(), but needs no stack.
        }
      }
      return null;
    }
  }
}
