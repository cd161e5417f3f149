package dev.ebbcache.tests.soak;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cache.LoadingSoftCache;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.cache.SoftCacheStats;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;

/** A loading soft cache whose keys' values would fill the heap. */
final class CacheExercise implements Exercise {
  private static final int VALUE_BYTES = 16 << 10;

  private final String name;
  private final LoadingSoftCache<Key, Value> cache;
  private final RemovalLedger ledger = new RemovalLedger();
  private final LiveKeys keys = new LiveKeys();
  private final Faults.Invariant ownValue;
  private final Faults.Invariant refreshedValue;

  private record Value(int id, Object payload) {}

  private CacheExercise(String name, SoftCache.Builder<Object, Object> builder, Faults faults) {
    this.name = name;
    cache = builder.name(name).removalListener(ledger).build(CacheExercise::load);
    ownValue = faults.invariant(name + " gives a key its own value");
    refreshedValue = faults.invariant(name + " completes a refresh with the key's value");
  }

  static CacheExercise untuned(Faults faults) {
    return new CacheExercise("untuned cache", SoftCache.builder(), faults);
  }

  static CacheExercise expiring(Faults faults) {
    return new CacheExercise(
        "expiring cache",
        SoftCache.builder()
            .maximumSize(500)
            .expireAfterWrite(Duration.ofMillis(200))
            .refreshAfterWrite(Duration.ofMillis(20)),
        faults);
  }

  static CacheExercise weakKeys(Faults faults) {
    return new CacheExercise(
        "weak-key cache",
        SoftCache.builder()
            .weakIdentityKeys()
            .maximumBytes(8 << 20)
            .weigher((key, value) -> VALUE_BYTES),
        faults);
  }

  private static Value load(Key key) {
    Faults.misbehave();
    return new Value(key.id(), new byte[VALUE_BYTES]);
  }

  @Override
  public void step(ThreadLocalRandom random) {
    Key key = keys.pick(random);
    switch (random.nextInt(16)) {
      case 0 -> cache.put(key, load(key));
      case 1 -> cache.invalidate(key);
      case 2 -> cache.asMap().compute(key, (same, old) -> old == null ? load(same) : null);
      case 3 -> check(key, cache.getAll(List.of(key, keys.pick(random))).get(key));
      case 4 ->
          check(
              key,
              cache.getAsync(key, same -> CompletableFuture.completedFuture(load(same))).join());
      case 5 -> refreshedValue.check(belongsTo(key, cache.refresh(key).join()));
      default -> check(key, cache.get(key));
    }
  }

  private void check(Key key, Value value) {
    ownValue.check(belongsTo(key, value));
  }

  private static boolean belongsTo(Key key, Value value) {
    return value != null && value.id() == key.id();
  }

  @Override
  public void release() {
    cache.invalidateAll();
    keys.release();
  }

  @Override
  public void audit() {
    SoftCacheStats now = cache.stats();
    assertThat(cache.asMap().keySet().iterator()).as("keys").isExhausted();
    assertThat(now.estimatedSize()).as("size").isZero();
    assertThat(now.protectedCount()).as("protected").isZero();
    assertThat(now.estimatedBytes().orElse(0)).as("bytes").isZero();
    assertThat(RemovalLedger.total(now::removalCount)).as("removed").isEqualTo(now.insertCount());
    ledger.assertHeard(now::removalCount, now.failedTaskCount());
  }

  @Override
  public String summary() {
    return name + ": " + cache.stats();
  }
}
