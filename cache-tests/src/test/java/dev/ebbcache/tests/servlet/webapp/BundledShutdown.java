package dev.ebbcache.tests.servlet.webapp;

import dev.ebbcache.drain.Drainer;
import jakarta.servlet.ServletContextEvent;
import jakarta.servlet.ServletContextListener;

/** For an application with Ebb in its own WEB-INF/lib. */
public final class BundledShutdown implements ServletContextListener {
  @Override
  public void contextDestroyed(ServletContextEvent event) {
    Components.RESOURCES.close();
    Components.CLEANER.close();
    Drainer.stopShared();
  }
}
