package dev.ebbcache.cleanup;

import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

class CleanupExecutorTest extends CleanerFixture {
  private final Queue<Runnable> queued = new ConcurrentLinkedQueue<>();

  @Test
  void actionsOfDeadOwnersRunOnlyOnTheExecutorChildrenFirst() {
    ResourceCleaner cleaner = on(queued::add);
    Cleanup parent = cleaner.register(owner(), event("parent"));
    Cleanup child = parent.registerChild(owner(), event("child"));
    collect(parent);
    collect(child);
    assertThat(events).isEmpty();

    queued.remove().run();
    flush();
    assertThat(events).containsExactly("child");
    queued.remove().run();
    assertThat(events).containsExactly("child", "parent");
  }

  @Test
  void aCloseRunsOnItsCallerEvenIfTheExecutorHasTheAction() {
    Cleanup cleanup = on(queued::add).register(owner(), event("ran"));
    collect(cleanup);

    cleanup.close();
    assertThat(events).containsExactly("ran");
    queued.remove().run();
    assertThat(events).containsExactly("ran");
  }

  @Test
  void aFailureIsCountedAndDoesNotReachTheExecutor() {
    ResourceCleaner cleaner = on(queued::add);
    collect(cleaner.register(owner(), throwing(new Error("on purpose"))));
    queued.remove().run();
    assertThat(cleaner.stats().failedTaskCount()).isOne();
  }

  @Test
  void rejectedActionsAreOfferedAgain() {
    AtomicBoolean full = new AtomicBoolean(true);
    ResourceCleaner cleaner =
        on(
            task -> {
              if (full.get()) {
                throw new RejectedExecutionException("full");
              }
              task.run();
            });
    collect(cleaner.register(owner(), event("a")));
    collect(cleaner.register(owner(), event("b")));
    until(() -> cleaner.stats().failedTaskCount() > 2);
    assertThat(events).isEmpty();

    full.set(false);
    until(() -> cleaner.stats().outstandingCount() == 0);
    assertThat(events).containsExactlyInAnyOrder("a", "b");
  }

  @Test
  void whatAShutDownExecutorRejectsIsLeftForClose() {
    ResourceCleaner cleaner = on(threads);
    threads.shutdown();
    collect(cleaner.register(owner(), event("ran")));
    assertThat(cleaner.stats().failedTaskCount()).isOne();
    assertThat(events).isEmpty();

    cleaner.close();
    assertThat(events).containsExactly("ran");
  }

  private ResourceCleaner on(Executor executor) {
    return build(ResourceCleaner.builder().reportLeaks(false).executor(executor));
  }
}
