package dev.ebbcache.tests.fork;

import ch.qos.logback.classic.BasicConfigurator;
import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import org.slf4j.Logger;

/** Logs from INFO up to the console. It is code because parsing XML would slow every fork. */
public final class ConsoleLogging extends BasicConfigurator {
  @Override
  public ExecutionStatus configure(LoggerContext context) {
    super.configure(context);
    context.getLogger(Logger.ROOT_LOGGER_NAME).setLevel(Level.INFO);
    return ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY;
  }
}
