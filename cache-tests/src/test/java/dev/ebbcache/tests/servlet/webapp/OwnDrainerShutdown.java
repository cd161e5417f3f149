package dev.ebbcache.tests.servlet.webapp;

import jakarta.servlet.ServletContextEvent;
import jakarta.servlet.ServletContextListener;

/** For an application that builds its components on a drainer of its own. */
public final class OwnDrainerShutdown implements ServletContextListener {
  @Override
  public void contextDestroyed(ServletContextEvent event) {
    Components.RESOURCES.close();
    Components.CLEANER.close();
    Components.DRAINER.close();
  }
}
