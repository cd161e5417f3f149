package dev.ebbcache.tests.servlet.webapp;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.cache.Lease;
import dev.ebbcache.cache.LoadingSoftCache;
import dev.ebbcache.cache.ResourceCache;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.cleanup.Guard;
import dev.ebbcache.cleanup.LeakTracing;
import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.map.WeakInterner;
import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.map.WeakValueMap;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * One of every component, in static fields. Keys, values and callbacks are all of the application's
 * classes, so that any of them left behind pins its class loader.
 */
final class Components {
  static final Drainer DRAINER =
      Boolean.getBoolean(WorkServlet.OWN_DRAINER)
          ? Drainer.builder().name("shop").build()
          : Drainer.shared();

  private static final Duration LONG = Duration.ofHours(1);
  private static final Thing KEPT = new Thing(0);
  private static final Set<String> HEARD = ConcurrentHashMap.newKeySet();

  /** Set by the listeners on the drainer's workers, and never removed. */
  private static final ThreadLocal<Thing> CONTEXT = new ThreadLocal<>();

  private static final WeakKeyMap<Thing, Thing> KEYS =
      WeakKeyMap.identityKeys()
          .name("keys")
          .drainer(DRAINER)
          .detectSelfReferences()
          .removalListener((key, value, cause) -> hear("keys", cause))
          .build();
  private static final Set<Thing> SET = WeakKeyMap.equalKeys().drainer(DRAINER).buildSet();
  private static final WeakValueMap<Thing, Thing> VALUES =
      WeakValueMap.builder()
          .name("values")
          .drainer(DRAINER)
          .removalListener((key, value, cause) -> hear("values", cause))
          .build();
  private static final WeakInterner<Thing> INTERNER =
      WeakInterner.builder().name("interner").drainer(DRAINER).build();
  private static final SoftCache<Thing, Thing> CACHE =
      SoftCache.builder()
          .name("cache")
          .drainer(DRAINER)
          .weakIdentityKeys()
          .weigher((key, value) -> 16)
          .removalListener((key, value, cause) -> hear("cache", cause))
          .build();
  private static final LoadingSoftCache<Thing, Thing> LOADING =
      SoftCache.builder()
          .name("loading")
          .drainer(DRAINER)
          .maximumSize(10)
          .expireAfterWrite(LONG)
          .refreshAfterWrite(LONG.dividedBy(2))
          .removalListener((key, value, cause) -> hear("loading", cause))
          .build(key -> new Thing(key.id));
  static final ResourceCache<Thing, Thing> RESOURCES =
      ResourceCache.builder()
          .name("resources")
          .drainer(DRAINER)
          .maximumSize(10)
          .expireAfterAccess(LONG)
          .build(key -> new Thing(key.id));
  static final ResourceCleaner CLEANER =
      ResourceCleaner.builder()
          .name("cleaner")
          .drainer(DRAINER)
          .maximumBytes(1 << 20)
          .leakTracing(LeakTracing.ALL)
          .leakListener(leak -> HEARD.add("leak"))
          .closeAtExit()
          .build();
  private static final Guard<Thing> GUARD = CLEANER.guard(new Thing(0), Thing::close);

  private Components() {}

  /** Uses everything, and leaves live entries, timers and registrations behind. */
  static void use() {
    for (int i = 1; i <= 100; i++) {
      useWith(new Thing(i));
    }
    useWith(KEPT);
    var unused = LOADING.refresh(KEPT).join();
    GUARD.run(thing -> HEARD.add("guard"));

    Set<String> expected =
        Set.of(
            "keys COLLECTED",
            "values COLLECTED",
            "cache COLLECTED",
            "loading SIZE",
            "closed",
            "cleaned",
            "leak");
    long deadline = System.nanoTime() + TimeUnit.MINUTES.toNanos(1);
    do {
      if (System.nanoTime() - deadline > 0) {
        throw new IllegalStateException("Expected " + expected + " but heard only " + HEARD);
      }
      System.gc();
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(20));
    } while (!HEARD.containsAll(expected));
  }

  private static void useWith(Thing thing) {
    Thing other = new Thing(thing.id);
    KEYS.computeIfAbsent(thing, key -> other);
    SET.add(thing);
    VALUES.put(other, thing);
    INTERNER.intern(thing);
    CACHE.getAsync(thing, key -> CompletableFuture.completedFuture(other)).join();
    LOADING.get(other);
    try (Lease<Thing> lease = RESOURCES.acquire(other)) {
      CACHE.put(thing, lease.get());
    }
    CLEANER.register(thing, 1, () -> HEARD.add("cleaned"));
  }

  private static void hear(String component, RemovalCause cause) {
    if (Boolean.getBoolean(WorkServlet.THREAD_LOCAL)) {
      CONTEXT.set(KEPT);
    }
    HEARD.add(component + " " + cause);
  }

  /** Not a record: JDK 17 itself keeps the last record class that it linked (JDK-8078641). */
  static final class Thing implements AutoCloseable {
    private final int id;

    Thing(int id) {
      this.id = id;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Thing thing && thing.id == id;
    }

    @Override
    public int hashCode() {
      return id;
    }

    @Override
    public void close() {
      HEARD.add("closed");
    }
  }
}
