package dev.ebbcache.cache;

import static dev.ebbcache.RemovalCause.EXPIRED;
import static dev.ebbcache.RemovalCause.EXPLICIT;
import static dev.ebbcache.RemovalCause.SIZE;
import static dev.ebbcache.testing.Waiting.collectUntil;
import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import dev.ebbcache.cleanup.Leak;
import dev.ebbcache.cleanup.LeakTracing;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.RepetitionInfo;
import org.junit.jupiter.api.Test;

class ResourceCacheTest extends ResourceCacheFixture {
  @Test
  void leasesShareOneValueWhichStaysOpenWhileCached() {
    var cache = build(builder());
    try (var first = cache.acquire("a");
        var second = cache.acquire("a")) {
      assertThat(first.get()).isSameAs(second.get());
      assertThat(cache.stats().activeLeaseCount()).isEqualTo(2);
    }

    assertThat(opened).singleElement().matches(Resource::isOpen);
    assertThat(cache.estimatedSize()).isOne();
    assertThat(cache.stats().hitCount()).isOne();
    assertThat(cache.stats().missCount()).isOne();
    assertThat(cache.stats().hitRate()).isEqualTo(0.5);
    assertThat(cache.stats().openCount()).isOne();
  }

  @Test
  void invalidatingAnIdleValueClosesItOnTheCaller() {
    var cache = build(builder());
    Resource value = touch(cache, "a");
    Resource other = touch(cache, "b");

    cache.invalidate("a");

    assertThat(value.closer).isSameAs(Thread.currentThread());
    assertThat(other.isOpen()).isTrue();
    assertThat(cache.stats().removalCount(EXPLICIT)).isOne();
  }

  @Test
  void aValueThatHasLeftIsClosedByItsLastLeaseHoweverOftenAnotherIsClosed() {
    var cache = build(builder());
    var first = cache.acquire("a");
    var last = cache.acquire("a");
    Resource value = last.get();

    cache.invalidate("a");
    first.close();
    first.close();
    flush();
    assertThat(value.isOpen()).isTrue();
    assertThat(touch(cache, "a")).isNotSameAs(value);
    assertThatIllegalStateException().isThrownBy(first::get).withMessageContaining("closed");

    last.close();
    assertThat(value.closer).isSameAs(Thread.currentThread());
  }

  @Test
  void evictedValuesAreClosedOnWorkers() {
    var cache = build(builder().maximumSize(10));
    for (int i = 0; i < 100; i++) {
      touch(cache, "key" + i);
    }
    flush();

    assertThat(opened).filteredOn(Resource::isOpen).hasSize(10);
    assertThat(opened).noneMatch(value -> Thread.currentThread().equals(value.closer));
    assertThat(cache.stats().removalCount(SIZE)).isEqualTo(90);
    assertThat(cache.stats().evictionCount()).isEqualTo(90);
  }

  @Test
  void theDefaultSizeIsBounded() {
    var cache = build(builder());
    for (int i = 0; i < 300; i++) {
      touch(cache, "key" + i);
    }
    assertThat(cache.estimatedSize()).isEqualTo(256);
  }

  @Test
  void aCacheOfSizeZeroStillLeasesAnOpenValue() {
    assertThat(touch(build(builder().maximumSize(0)), "a").isOpen()).isFalse();
  }

  @Test
  void anExpiredValueIsNotLeasedAgainButStaysOpenForItsLease() {
    var cache = build(builder().expireAfterWrite(Duration.ofNanos(10)));
    try (var lease = cache.acquire("a")) {
      nanos.set(9);
      assertThat(touch(cache, "a")).isSameAs(lease.get());
      nanos.set(10);
      assertThat(touch(cache, "a")).isNotSameAs(lease.get());
      flush();
      assertThat(lease.get().isOpen()).isTrue();
    }
    assertThat(cache.stats().removalCount(EXPIRED)).isOne();
    assertThat(cache.stats().openCount()).isOne();
  }

  @Test
  void acquiringPutsOffExpiryAfterAccess() {
    var cache = build(builder().expireAfterAccess(Duration.ofMinutes(10)));
    Resource used = touch(cache, "used");
    Resource idle = touch(cache, "idle");
    nanos.set(Duration.ofMinutes(6).toNanos());
    touch(cache, "used");
    nanos.set(Duration.ofMinutes(12).toNanos());

    cache.cleanUp();
    flush();

    assertThat(used.isOpen()).isTrue();
    assertThat(idle.isOpen()).isFalse();
  }

  @Test
  void anExpiredValueLeavesACacheThatNobodyTouches() {
    var cache = build(builder().ticker(System::nanoTime).expireAfterWrite(Duration.ofMillis(200)));
    Resource value = touch(cache, "a");

    until(() -> !value.isOpen());
    assertThat(cache.stats().removalCount(EXPIRED)).isOne();
  }

  @Test
  void closeClosesIdleAndExpiredValuesAndSparesLeasedOnes() {
    var cache = build(builder().name("files").expireAfterWrite(Duration.ofNanos(10)));
    Resource expired = touch(cache, "expired");
    nanos.set(5);
    Resource idle = touch(cache, "idle");
    try (var lease = cache.acquire("leased")) {
      nanos.set(10);
      cache.close();

      assertThat(expired.isOpen()).isFalse();
      assertThat(idle.closer).isSameAs(Thread.currentThread());
      assertThat(lease.get().isOpen()).isTrue();
      assertThatIllegalStateException()
          .isThrownBy(() -> cache.acquire("leased"))
          .withMessage("resource cache \"files\" is closed");
    }
  }

  @Test
  void aCloseThatThrowsIsCountedAndStopsNothing() {
    var cache =
        build(
            builder().maximumSize(2),
            key ->
                open(
                    () -> {
                      if (key.startsWith("error")) {
                        throw new AssertionError("broken " + key);
                      }
                      throw new IOException("broken " + key);
                    }));
    touch(cache, "invalidated");
    cache.invalidate("invalidated");
    try (var lease = cache.acquire("error on return")) {
      cache.invalidateAll();
      assertThat(lease.get().isOpen()).isTrue();
    }
    for (int i = 0; i < 10; i++) {
      touch(cache, (i % 2 == 0 ? "error" : "key") + i);
    }
    cache.close();

    assertThat(cache.stats().failedTaskCount()).isEqualTo(12);
    assertThat(log.containing("broken invalidated"))
        .singleElement()
        .asString()
        .contains("Closing a value");
  }

  @Test
  void aCloseThatIsInterruptedLeavesTheInterruptSet() {
    var cache =
        build(
            builder(),
            key ->
                open(
                    () -> {
                      throw new InterruptedException();
                    }));
    touch(cache, "a");
    cache.invalidate("a");
    assertThat(Thread.interrupted()).isTrue();
  }

  @Test
  void aValuesCloseMayUseTheCache() {
    AtomicReference<ResourceCache<String, Resource>> self = new AtomicReference<>();
    self.set(
        build(builder(), key -> key.equals("a") ? open(() -> touch(self.get(), "b")) : open()));
    touch(self.get(), "a");

    self.get().invalidate("a");

    assertThat(self.get().stats().failedTaskCount()).isZero();
    assertThat(opened).hasSize(2);
  }

  @Test
  void aForgottenLeaseIsReturnedAndReportedWithItsSite() {
    List<Leak> leaks = new CopyOnWriteArrayList<>();
    var cache = build(builder().leakTracing(LeakTracing.ALL).leakListener(leaks::add));
    Resource value = cache.acquire("a").get();
    cache.invalidate("a");

    collectUntil(() -> !leaks.isEmpty());

    assertThat(value.isOpen()).isFalse();
    assertThat(cache.stats().leakCount()).isOne();
    assertThat(leaks.get(0).allocationSite().get(0).getMethodName())
        .isEqualTo("aForgottenLeaseIsReturnedAndReportedWithItsSite");
    assertThat(log.containing("found a leak")).hasSize(1);
  }

  @Test
  void aDroppedCacheIsCollectedAndItsValuesAreClosedOnceReturned() {
    List<ResourceCache<String, Resource>> holder = new ArrayList<>();
    holder.add(builder().name("dropped").expireAfterWrite(Duration.ofDays(1)).build(key -> open()));
    Resource idle = touch(holder.get(0), "idle");
    try (var lease = holder.get(0).acquire("leased")) {
      var dropped = new WeakReference<>(holder.remove(0));

      collectUntil(() -> dropped.refersTo(null) && !idle.isOpen());
      assertThat(lease.get().isOpen()).isTrue();
    }

    collectUntil(() -> opened.stream().noneMatch(Resource::isOpen));
    assertThat(log.containing("leak")).isEmpty();
  }

  @Test
  void afterTheDrainerHasClosedWritersCloseWhatIsEvicted() {
    var cache = build(builder().maximumSize(1).expireAfterWrite(Duration.ofDays(1)));
    drainer.close();
    for (int i = 0; i < 50; i++) {
      touch(cache, "key" + i);
    }

    assertThat(cache.stats().openCount()).isBetween(1L, 2L);
    assertThatIllegalStateException().isThrownBy(() -> build(builder()));
  }

  @RepeatedTest(5)
  void racesCloseEachValueOnceAndNoneWhileLeased(RepetitionInfo repetition) throws Exception {
    var cache = build(builder().maximumSize(4).expireAfterWrite(Duration.ofNanos(50)));
    List<Future<?>> racers = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      Random random = new Random(repetition.getCurrentRepetition() * 4L + i);
      racers.add(threads.submit(() -> raceUntilClosed(cache, random)));
    }
    until(
        () -> cache.stats().loadSuccessCount() > 3_000 || racers.stream().anyMatch(Future::isDone));

    cache.close();

    for (Future<?> racer : racers) {
      racer.get();
    }
    flush();
    assertThat(List.of(EXPLICIT, EXPIRED, SIZE))
        .allMatch(cause -> cache.stats().removalCount(cause) > 0);
  }

  private void raceUntilClosed(ResourceCache<String, Resource> cache, Random random) {
    assertThatIllegalStateException()
        .isThrownBy(
            () -> {
              while (true) {
                nanos.incrementAndGet();
                try (var lease = cache.acquire("key" + random.nextInt(8))) {
                  switch (random.nextInt(100)) {
                    case 0 -> cache.invalidateAll();
                    case 1, 2, 3, 4, 5 -> cache.invalidate("key" + random.nextInt(8));
                    default -> touch(cache, "key" + random.nextInt(8));
                  }
                  assertThat(lease.get().isOpen()).isTrue();
                }
              }
            })
        .withMessageEndingWith("cache is closed");
  }

  @Test
  void badArgumentsAreNamedAndHugeOnesSaturate() {
    Duration negative = Duration.ofSeconds(-1);
    Duration forever = ChronoUnit.FOREVER.getDuration();
    var cache =
        build(
            builder()
                .maximumSize(Long.MAX_VALUE)
                .expireAfterWrite(forever)
                .expireAfterAccess(forever));

    assertThat(touch(cache, "a")).isSameAs(touch(cache, "a"));
    assertThatNullPointerException().isThrownBy(() -> cache.acquire(null)).withMessage("key");
    assertThatNullPointerException().isThrownBy(() -> cache.invalidate(null)).withMessage("key");
    assertThatNullPointerException()
        .isThrownBy(() -> builder().build(null))
        .withMessageContaining("opener");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder().maximumSize(-1))
        .withMessage("maximumSize must be zero or positive, but was -1");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder().expireAfterWrite(negative))
        .withMessageContaining("expireAfterWrite");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder().expireAfterAccess(negative))
        .withMessageContaining("expireAfterAccess");
  }
}
