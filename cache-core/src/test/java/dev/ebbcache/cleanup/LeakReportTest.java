package dev.ebbcache.cleanup;

import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

class LeakReportTest extends CleanerFixture {
  private final Logger logger = (Logger) LoggerFactory.getLogger(ResourceCleaner.class);
  private final ListAppender<ILoggingEvent> appender = new ListAppender<>();
  private final Queue<Leak> leaks = new ConcurrentLinkedQueue<>();

  @BeforeEach
  void captureLog() {
    appender.start();
    logger.addAppender(appender);
    logger.setAdditive(false);
  }

  @AfterEach
  void releaseLog() {
    logger.detachAppender(appender);
    logger.setAdditive(true);
  }

  @Test
  void theLogShowsEachSiteOnceAndTheListenerEveryLeak() {
    ResourceCleaner cleaner = tracing(LeakTracing.ALL);
    for (int i = 0; i < 50; i++) {
      leakHere(cleaner);
      leakThere(cleaner);
    }
    flush();

    assertThat(cleaner.stats().leakCount()).isEqualTo(100);
    assertThat(leaks)
        .hasSize(100)
        .extracting(leak -> leak.allocationSite().get(0).getMethodName() + " " + leak.bytes())
        .containsOnly("leakHere 0", "leakThere 7");
    assertThat(log())
        .satisfiesExactlyInAnyOrder(
            line -> assertThat(line).contains("leakHere"),
            line -> assertThat(line).contains("leakThere"));
  }

  @Test
  void anUntracedLeakNamesItsActionAndTheOptionThatFindsIt() {
    ResourceCleaner cleaner = tracing(LeakTracing.OFF);
    leakHere(cleaner);
    leakThere(cleaner);
    flush();

    assertThat(leaks).hasSize(2).allMatch(leak -> leak.allocationSite().isEmpty());
    assertThat(log()).singleElement().asString().contains("CleanerFixture", "LeakTracing.ALL");
  }

  @Test
  void samplingTracesTheFirstFewAndThenSome() {
    ResourceCleaner cleaner = tracing(LeakTracing.SAMPLED);
    for (int i = 0; i < 16; i++) {
      leakHere(cleaner);
    }
    flush();
    assertThat(tracedCount()).isEqualTo(16);

    until(
        () -> {
          for (int i = 0; i < 1_000; i++) {
            leakHere(cleaner);
          }
          flush();
          return tracedCount() > 16;
        });
    assertThat(tracedCount()).isLessThan(16 + leaks.size() / 20);
    assertThat(cleaner.stats().leakCount()).isEqualTo(leaks.size());
  }

  @Test
  void theLogIsBoundedHoweverManySitesLeak() {
    ResourceCleaner cleaner = tracing(LeakTracing.ALL);
    List<Cleanup> cleanups = new ArrayList<>();
    branch(7, () -> cleanups.add(cleaner.register(owner(), NOTHING)));
    cleanups.forEach(CleanerFixture::enqueue);
    flush();

    assertThat(leaks).hasSize(2_187);
    assertThat(log()).hasSizeBetween(250, 261).anyMatch(line -> line.contains("will log no more"));
  }

  private static void branch(int depth, Runnable leaf) {
    if (depth == 0) {
      leaf.run();
      return;
    }
    branch(depth - 1, leaf);
    branch(depth - 1, leaf);
    branch(depth - 1, leaf);
  }

  @Test
  void withReportsOffCollectionsAreCountedButAreNoLeaks() {
    ResourceCleaner cleaner = build(ResourceCleaner.builder().name("leaky").reportLeaks(false));
    collect(cleaner.register(owner(), event("ran")));

    assertThat(events).containsExactly("ran");
    assertThat(cleaner.stats().collectedCount()).isOne();
    assertThat(cleaner.stats().leakCount()).isZero();
    assertThat(log()).isEmpty();
  }

  private ResourceCleaner tracing(LeakTracing level) {
    return build(
        ResourceCleaner.builder().name("leaky").leakTracing(level).leakListener(leaks::add));
  }

  private void leakHere(ResourceCleaner cleaner) {
    enqueue(cleaner.register(owner(), NOTHING));
  }

  private void leakThere(ResourceCleaner cleaner) {
    enqueue(cleaner.register(owner(), 7, NOTHING));
  }

  private long tracedCount() {
    return leaks.stream().filter(leak -> !leak.allocationSite().isEmpty()).count();
  }

  private List<String> log() {
    synchronized (appender) {
      return appender.list.stream()
          .map(ILoggingEvent::getFormattedMessage)
          .filter(line -> line.contains("cleaner \"leaky\""))
          .toList();
    }
  }
}
