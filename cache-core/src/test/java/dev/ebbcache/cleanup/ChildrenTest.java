package dev.ebbcache.cleanup;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static dev.ebbcache.testing.Waiting.collectUntil;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ebbcache.testing.Gate;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

class ChildrenTest extends CleanerFixture {
  private final ResourceCleaner cleaner =
      build(ResourceCleaner.builder().leakTracing(LeakTracing.OFF));

  @Test
  void closingAParentClosesItsDescendantsFirstTheYoungestFirst() {
    Cleanup parent = cleaner.register(owner(), event("parent"));
    parent.registerChild(owner(), event("old")).registerChild(owner(), event("grandchild"));
    Cleanup middle = parent.registerChild(owner(), event("middle"));
    parent.registerChild(owner(), 5, event("young"));

    middle.close();
    parent.close();

    assertThat(events).containsExactly("middle", "young", "grandchild", "old", "parent");
    assertThat(cleaner.stats().outstandingCount()).isZero();
  }

  @Test
  void aCollectedParentWaitsForItsChildrenAndThenRunsOnAWorker() {
    AtomicReference<Thread> runner = new AtomicReference<>();
    Cleanup parent = cleaner.register(owner(), () -> runner.set(Thread.currentThread()));
    Cleanup collected = parent.registerChild(owner(), NOTHING);
    Cleanup closed = parent.registerChild(owner(), NOTHING);

    collect(parent);
    collect(collected);
    assertThat(runner).hasNullValue();
    assertThat(cleaner.stats().leakCount()).isEqualTo(2);

    closed.close();
    flush();
    assertThat(runner.get().getName()).contains("worker");
  }

  @Test
  void aCollectedParentCanStillBeClosed() {
    Cleanup parent = cleaner.register(owner(), event("parent"));
    parent.registerChild(owner(), event("child"));
    collect(parent);
    parent.close();
    assertThat(events).containsExactly("child", "parent");
  }

  @Test
  void aFamilyThatDiesTogetherIsCleanedInOrder() {
    Object[] owners = {new Object(), new Object(), new Object()};
    cleaner
        .register(owners[0], event("parent"))
        .registerChild(owners[1], event("child"))
        .registerChild(owners[2], event("grandchild"));
    Arrays.fill(owners, null);

    collectUntil(() -> cleaner.stats().outstandingCount() == 0);
    assertThat(events).containsExactly("grandchild", "child", "parent");
  }

  @Test
  void closingAParentWaitsForAChildOnAWorkerAndThenRunsOnTheCaller() {
    AtomicReference<Thread> runner = new AtomicReference<>();
    Cleanup parent = cleaner.register(owner(), () -> runner.set(Thread.currentThread()));
    Gate child = new Gate();
    enqueue(parent.registerChild(owner(), child));
    child.awaitEntry();

    CompletableFuture<Thread> closing = startAndAwaitParking(parent::close);
    assertThat(runner).hasNullValue();
    child.open();

    assertThat(closing.join()).isSameAs(runner.get());
  }

  @Test
  void closingTheCleanerWaitsForAFamilyThatAnotherThreadIsClosing() {
    ResourceCleaner cleaner = cleaner();
    Gate gate = new Gate();
    Cleanup parent = cleaner.register(owner(), event("parent"));
    enqueue(parent.registerChild(owner(), gate));
    gate.awaitEntry();
    CompletableFuture<Thread> parentsCloser = startAndAwaitParking(parent::close);
    CompletableFuture<Thread> cleanersCloser =
        startAndAwaitParking(
            () -> {
              cleaner.close();
              events.add("cleaner closed");
            });

    gate.open();

    assertThat(CompletableFuture.allOf(parentsCloser, cleanersCloser)).succeedsWithin(PATIENCE);
    assertThat(events).containsExactly("parent", "cleaner closed");
  }

  @Test
  void aChildsActionMayCloseItsParentAndDoesNotWaitForItself() {
    Cleanup parent = cleaner.register(owner(), event("parent"));
    Runnable closeParent =
        () -> {
          long waits = waitsOfThisThread();
          parent.close();
          events.add(waitsOfThisThread() == waits ? "child" : "child, after a wait");
        };
    parent.registerChild(owner(), closeParent).close();
    flush();
    assertThat(events).containsExactly("child", "parent");
  }

  private static long waitsOfThisThread() {
    long id = Thread.currentThread().getId();
    return ManagementFactory.getThreadMXBean().getThreadInfo(id).getWaitedCount();
  }

  @Test
  void failuresStopNoRelative() {
    Error first = new Error("first");
    Error second = new Error("second");
    Cleanup parent = cleaner.register(owner(), event("parent"));
    parent.registerChild(owner(), throwing(second));
    parent.registerChild(owner(), throwing(first));
    parent.registerChild(owner(), throwing(first));

    assertThatThrownBy(parent::close).isSameAs(first).hasSuppressedException(second);
    assertThat(events).containsExactly("parent");
  }

  @Test
  void aParentThatHasEndedTakesNoChild() {
    Cleanup closed = cleaner.register(owner(), NOTHING);
    closed.close();
    Cleanup waiting = cleaner.register(owner(), NOTHING);
    waiting.registerChild(owner(), NOTHING);
    collect(waiting);

    for (Cleanup parent : List.of(closed, waiting)) {
      assertThatIllegalStateException()
          .isThrownBy(() -> parent.registerChild(owner(), event("child")))
          .withMessageContaining("parent");
    }
    cleaner.close();
    assertThat(events).isEmpty();
  }

  @Test
  void aVeryDeepFamilyClosesInOrder() {
    int depth = 50_000;
    List<Integer> order = new ArrayList<>();
    Object owner = owner();
    Cleanup root = cleaner.register(owner, NOTHING);
    Cleanup last = root;
    for (int i = 0; i < depth; i++) {
      int height = depth - i;
      last = last.registerChild(owner, () -> order.add(height));
    }
    root.close();
    assertThat(order).hasSize(depth).isSorted();
  }

  @Test
  void closingTheCleanerKeepsTheOrderAcrossThreads() throws Exception {
    Cleanup parent = threads.submit(() -> cleaner.register(owner(), event("parent"))).get();
    Cleanup child = parent.registerChild(owner(), event("child"));
    threads.submit(() -> child.registerChild(owner(), event("grandchild"))).get();
    collect(parent);

    cleaner.close();
    assertThat(events).containsExactly("grandchild", "child", "parent");
  }
}
