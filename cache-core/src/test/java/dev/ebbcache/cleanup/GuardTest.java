package dev.ebbcache.cleanup;

import static dev.ebbcache.testing.Waiting.collectUntil;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ebbcache.testing.CapturedLog;
import dev.ebbcache.testing.Gate;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class GuardTest extends CleanerFixture {
  private final ResourceCleaner cleaner = cleaner();

  @Test
  void useGivesTheResourceUntilClose() {
    Guard<String> guard = cleaner.guard("resource", 8, events::add);
    int length = guard.use(String::length);
    assertThat(length).isEqualTo(8);
    assertThat(cleaner.stats().outstandingBytes()).isEqualTo(8);

    guard.close();
    guard.close();

    assertThat(events).containsExactly("resource");
    assertThatIllegalStateException()
        .isThrownBy(() -> guard.run(events::add))
        .withMessageContaining("closed");
  }

  @Test
  void aCloseDuringAUseIsLeftToThatUse() throws Exception {
    assertDeferred(Guard::close);
  }

  @Test
  void closingTheCleanerSparesAGuardInUse() throws Exception {
    assertDeferred(guard -> cleaner.close());
  }

  private void assertDeferred(Consumer<Guard<String>> close) throws Exception {
    Guard<String> guard = cleaner.guard("resource", r -> events.add(threadName()));
    Gate gate = new Gate();
    Future<?> use = threads.submit(() -> guard.run(resource -> gate.run()));
    Thread user = gate.awaitEntry();

    close.accept(guard);
    assertThatIllegalStateException().isThrownBy(() -> guard.run(resource -> {}));
    assertThat(events).isEmpty();

    gate.open();
    use.get();
    assertThat(events).containsExactly(user.getName());
  }

  private static String threadName() {
    return Thread.currentThread().getName();
  }

  @Test
  void usesNestAndMayCloseTheGuard() {
    Guard<String> guard = cleaner.guard("freed", events::add);
    guard.run(
        outer -> {
          guard.run(inner -> guard.close());
          events.add("still in use");
        });
    assertThat(events).containsExactly("still in use", "freed");
  }

  @Test
  void aUseThatThrowsStillEnds() {
    Guard<String> guard = cleaner.guard("freed", events::add);
    Error failure = new Error("on purpose");
    assertThatThrownBy(() -> guard.run(resource -> throwing(failure).run())).isSameAs(failure);
    guard.close();
    assertThat(events).containsExactly("freed");
  }

  @Test
  void aDeferredFailureIsCountedAndDoesNotSpoilTheUse() {
    Guard<String> guard = cleaner.guard("result", r -> throwing(new Error("on purpose")).run());
    String result =
        guard.use(
            resource -> {
              guard.close();
              return resource;
            });
    assertThat(result).isEqualTo("result");
    assertThat(cleaner.stats().failedTaskCount()).isOne();
  }

  @Test
  void aDroppedGuardIsFreedAndIsALeak() {
    cleaner.guard("freed", events::add).run(resource -> {});
    collectUntil(() -> events.contains("freed"));
    assertThat(cleaner.stats().leakCount()).isOne();
  }

  @Test
  void anUntracedLeakNamesTheUsersReleaseFunction() {
    try (CapturedLog log = new CapturedLog()) {
      ResourceCleaner cleaner = build(ResourceCleaner.builder().leakTracing(LeakTracing.OFF));
      cleaner.guard("first kind", events::add);
      cleaner.guard("second kind", resource -> events.add(resource));

      collectUntil(() -> log.containing(GuardTest.class.getName()).size() == 2);
    }
  }

  @Test
  void aGuardCanBeAParent() {
    Guard<String> guard = cleaner.guard("parent", events::add);
    guard.registerChild(owner(), event("child"));
    guard.close();
    assertThat(events).containsExactly("child", "parent");
  }
}
