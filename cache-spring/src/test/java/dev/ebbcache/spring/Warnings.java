package dev.ebbcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import java.util.List;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.slf4j.LoggerFactory;

/** Collects this module's warnings during a test, and keeps them off the console. */
final class Warnings implements BeforeEachCallback, AfterEachCallback {
  private final Logger logger = (Logger) LoggerFactory.getLogger("dev.ebbcache.spring");
  private final ListAppender<ILoggingEvent> events = new ListAppender<>();

  @Override
  public void beforeEach(ExtensionContext context) {
    events.start();
    logger.addAppender(events);
    logger.setAdditive(false);
  }

  @Override
  public void afterEach(ExtensionContext context) {
    logger.setAdditive(true);
    logger.detachAppender(events);
  }

  List<String> all() {
    return events.list.stream()
        .filter(event -> event.getLevel().equals(Level.WARN))
        .map(ILoggingEvent::getFormattedMessage)
        .toList();
  }

  void assertOne(String... parts) {
    assertThat(all()).singleElement().asString().contains(parts);
  }

  void assertNone() {
    assertThat(all()).isEmpty();
  }
}
