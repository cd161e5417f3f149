package dev.ebbcache.testing;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.AppenderBase;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.slf4j.LoggerFactory;

/** Collects what Ebb logs, from any thread, and keeps it off the console until closed. */
public final class CapturedLog extends AppenderBase<ILoggingEvent> implements AutoCloseable {
  private final Logger logger = (Logger) LoggerFactory.getLogger("dev.ebbcache");
  private final List<String> entries = new CopyOnWriteArrayList<>();

  public CapturedLog() {
    start();
    logger.addAppender(this);
    logger.setAdditive(false);
  }

  @Override
  protected void append(ILoggingEvent event) {
    String stack = ThrowableProxyUtil.asString(event.getThrowableProxy());
    entries.add(event.getFormattedMessage() + (stack.isEmpty() ? "" : "\n" + stack));
  }

  /** Returns the entries that contain the text, each with its stack trace if it has one. */
  public List<String> containing(String text) {
    return entries.stream().filter(entry -> entry.contains(text)).toList();
  }

  @Override
  public void close() {
    logger.setAdditive(true);
    logger.detachAppender(this);
  }
}
