package dev.ebbcache.stress.cache;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.ebbcache.cache.LoadingSoftCache;
import dev.ebbcache.cache.SlotAccess;
import dev.ebbcache.cache.SoftCache;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLLL_Result;
import org.openjdk.jcstress.infra.results.LLL_Result;
import org.openjdk.jcstress.infra.results.LL_Result;

/**
 * The races in a soft cache's contract. Any outcome that is not listed is forbidden. All share one
 * cache, since building one for each sample would leave few samples.
 */
public final class CacheRaces {
  private static final LoadingSoftCache<Row, Object> CACHE =
      SlotAccess.unbudgeted(
          SoftCache.builder().protectedShare(1).executor(Runnable::run), Row::load);

  private CacheRaces() {}

  /** A key, and what the source behind the cache has for it. */
  static final class Row {
    final AtomicInteger loads = new AtomicInteger();
    volatile String source = "old";

    Object load() {
      loads.incrementAndGet();
      return source;
    }

    Row cached() {
      CACHE.put(this, source);
      return this;
    }

    /** Returns what is cached, and leaves the cache as it was found. */
    Object takeOut() {
      return CACHE.asMap().remove(this);
    }
  }

  @JCStressTest
  @Outcome(
      id = {"null, 42", "42, 42"},
      expect = ACCEPTABLE,
      desc = "Absent, or fully built")
  @State
  public static class SafePublication {
    private final Row row = new Row();

    @Actor
    public void put() {
      int[] value = new int[1];
      value[0] = 42;
      CACHE.put(row, value);
    }

    @Actor
    public void get(LL_Result r) {
      r.r1 = CACHE.getIfPresent(row) instanceof int[] value ? value[0] : null;
    }

    @Arbiter
    public void check(LL_Result r) {
      r.r2 = ((int[]) row.takeOut())[0];
    }
  }

  @JCStressTest
  @Outcome(
      id = {"old, old, new", "old, new, new", "new, new, new"},
      expect = ACCEPTABLE,
      desc = "Never a miss")
  @State
  public static class GetAgainstOverwrite {
    private final Row row = new Row().cached();

    @Actor
    public void put() {
      CACHE.put(row, "new");
    }

    @Actor
    public void get(LLL_Result r) {
      r.r1 = CACHE.getIfPresent(row);
      r.r2 = CACHE.getIfPresent(row);
    }

    @Arbiter
    public void check(LLL_Result r) {
      r.r3 = row.takeOut();
    }
  }

  @JCStressTest
  @Outcome(
      id = {"old, null", "new, new"},
      expect = ACCEPTABLE,
      desc = "A hit, or a load that stays")
  @State
  public static class GetAgainstClearing {
    private final Row row = new Row().cached();
    private final SlotAccess slot = new SlotAccess(CACHE, row);

    @Actor
    public void collect() {
      slot.clearAndDrain();
    }

    @Actor
    public void get(LL_Result r) {
      r.r1 = CACHE.get(row, key -> "new");
    }

    @Arbiter
    public void check(LL_Result r) {
      r.r2 = row.takeOut();
    }
  }

  /** The read is a hit that protects its value. */
  @JCStressTest
  @Outcome(
      id = {"old, null, false", "null, null, false"},
      expect = ACCEPTABLE,
      desc = "Gone, and not held")
  @State
  public static class GetAndProtectAgainstRemove {
    private final Row row = new Row().cached();
    private final SlotAccess slot = new SlotAccess(CACHE, row);

    @Actor
    public void remove() {
      CACHE.invalidate(row);
    }

    @Actor
    public void get(LLL_Result r) {
      r.r1 = CACHE.getIfPresent(row);
    }

    @Arbiter
    public void check(LLL_Result r) {
      r.r2 = row.takeOut();
      r.r3 = slot.holdsValueStrongly();
    }
  }

  @JCStressTest
  @Outcome(id = "old, old, old, 1", expect = ACCEPTABLE, desc = "One load serves both")
  @State
  public static class OneLoadWins {
    private final Row row = new Row();

    @Actor
    public void get(LLLL_Result r) {
      r.r1 = CACHE.get(row);
    }

    @Actor
    public void getAsync(LLLL_Result r) {
      r.r2 = CACHE.getAsync(row, key -> CompletableFuture.completedFuture(key.load())).join();
    }

    @Arbiter
    public void check(LLLL_Result r) {
      r.r3 = row.takeOut();
      r.r4 = row.loads.get();
    }
  }

  @JCStressTest
  @Outcome(
      id = {"old, new, new", "new, new, new"},
      expect = ACCEPTABLE,
      desc = "Nothing stale is joined or stored")
  @State
  public static class InvalidateAgainstLoad {
    private final Row row = new Row();

    @Actor
    public void load(LLL_Result r) {
      r.r1 = CACHE.get(row);
    }

    @Actor
    public void invalidate(LLL_Result r) {
      row.source = "new";
      CACHE.invalidate(row);
      r.r2 = CACHE.get(row);
    }

    @Arbiter
    public void check(LLL_Result r) {
      r.r3 = row.takeOut();
    }
  }

  @JCStressTest
  @Outcome(
      id = {"old, null", "new, null", "new, new"},
      expect = ACCEPTABLE,
      desc = "Nothing stale is stored")
  @State
  public static class InvalidateAgainstRefresh {
    private final Row row = new Row();

    public InvalidateAgainstRefresh() {
      CACHE.put(row, "oldest"); // Not what the refresh loads, which would only be kept.
    }

    @Actor
    public void refresh(LL_Result r) {
      r.r1 = CACHE.refresh(row).join();
    }

    @Actor
    public void invalidate() {
      row.source = "new";
      CACHE.invalidate(row);
    }

    @Arbiter
    public void check(LL_Result r) {
      r.r2 = row.takeOut();
    }
  }
}
