package dev.ebbcache.internal.load;

import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ebbcache.drain.Drainer;
import dev.ebbcache.internal.drain.CacheLane;
import dev.ebbcache.internal.flight.Claim;
import dev.ebbcache.internal.flight.Claims;
import java.lang.ref.Reference;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** A full heap or stack leaves no future waiting for a load that has ended or is out of time. */
class LoadTimerTest {
  private static final Duration TIMEOUT = Duration.ofMillis(8);
  private static final Reloader<String, String> OWN =
      (key, old, executor) -> CompletableFuture.completedFuture("own");

  private final Drainer drainer = Drainer.builder().build();
  private final Claims<String> claims = new Claims<>();
  private final AtomicLong nanos = new AtomicLong();

  /** By the name of a method of the target or the lanes, what its next call throws. */
  private final Map<String, Error> failures = new ConcurrentHashMap<>();

  private Loads<String, String> loads;

  @AfterEach
  void close() {
    drainer.close();
  }

  @Test
  void aBulkLoadThatRunsOutOfMemoryAfterItsFirstKeyStrandsNoFutureOfTheOthers() {
    build(null);
    Map<String, String> result = new LinkedHashMap<>();
    result.put("a", null);
    result.put("b", null);
    AtomicReference<CompletableFuture<String>> joined = new AtomicReference<>();

    assertThatThrownBy(
            () ->
                loads.loadAll(
                    result,
                    keys -> {
                      joined.set(joinFromAnotherThread("b"));
                      failures.put("afterWrite", new OutOfMemoryError("simulated"));
                      return Map.of("a", "1", "b", "2");
                    }))
        .isInstanceOf(OutOfMemoryError.class);
    loads.endOverdue();

    until(joined.get()::isDone);
    assertThat(joined.get()).isCompletedWithValue("2");
  }

  @Test
  void aFutureThatFollowsAnAbandonedLoadRunsItsOwnLoader() {
    build(null);
    Claim<String> load = claims.newLoad("a");
    assertThat(claims.list(load)).isNull();
    var joined = joinFromAnotherThread("a");

    load.abandoned = true;
    loads.endOverdue();

    until(joined::isDone);
    assertThat(joined).isCompletedWithValue("own");
  }

  @Test
  void aFollowerGivesALoadThatHasAThreadNoDeadline() {
    build(null);
    AtomicReference<CompletableFuture<String>> joined = new AtomicReference<>();

    loads.load(
        "a",
        key -> {
          joined.set(joinFromAnotherThread(key));
          nanos.addAndGet(Duration.ofHours(1).toNanos());
          loads.endOverdue();
          return "slow";
        });

    assertThat(joined.get()).isCompletedWithValue("slow");
  }

  @Test
  void aTimerThatFoundNoMemoryIsSetLater() {
    build(TIMEOUT);
    failures.put("schedule", new OutOfMemoryError("simulated"));
    var lost = loads.loadAsync("a", (key, old, executor) -> new CompletableFuture<>());
    assertThat(failures).as("yet to be thrown").isEmpty();

    nanos.addAndGet(TIMEOUT.toNanos());

    until(lost::isDone);
    assertThatThrownBy(lost::join).hasCauseInstanceOf(TimeoutException.class);
  }

  @Test
  void aTimeOutThatFoundNoMemoryToTellItsFuturesTellsThemLater() {
    build(TIMEOUT);
    var lost = loads.loadAsync("a", (key, old, executor) -> new CompletableFuture<>());
    failures.put("submit", new OutOfMemoryError("simulated"));

    nanos.addAndGet(TIMEOUT.toNanos());

    until(lost::isDone);
    assertThat(failures).as("yet to be thrown").isEmpty();
    assertThatThrownBy(lost::join).hasCauseInstanceOf(TimeoutException.class);
  }

  private CompletableFuture<String> joinFromAnotherThread(String key) {
    AtomicReference<CompletableFuture<String>> joined = new AtomicReference<>();
    CompletableFuture.runAsync(
            () -> joined.set(loads.loadAsync(key, OWN)), task -> new Thread(task).start())
        .join();
    return joined.get();
  }

  private void build(Duration timeout) {
    CacheLane lane = (CacheLane) failing(CacheLane.open(drainer, "cache", null));
    loads = new Loads<>(new EmptyTarget(), claims, lane, null, false, timeout, nanos::get);
  }

  private Object failing(Object lane) {
    return Proxy.newProxyInstance(
        lane.getClass().getClassLoader(),
        lane.getClass().getInterfaces(),
        (proxy, method, arguments) -> {
          failIfTold(method.getName());
          Object result = method.invoke(lane, arguments);
          return method.getName().equals("housekeeping") ? failing(result) : result;
        });
  }

  private void failIfTold(String method) {
    Error failure = failures.remove(method);
    if (failure != null) {
      throw failure;
    }
  }

  /** A cache that keeps nothing. */
  private final class EmptyTarget implements LoadTarget<String, String> {
    @Override
    public Object lookupKey(Object key) {
      return key;
    }

    @Override
    public String peek(Object lookupKey) {
      return null;
    }

    @Override
    public Reference<String> find(Object lookupKey) {
      return null;
    }

    @Override
    public void commit(Claim<String> load, String key, String value) {}

    @Override
    public void loaded(long startedAt, boolean success, int keyCount) {}

    @Override
    public void afterWrite(Object key) {
      failIfTold("afterWrite");
    }
  }
}
