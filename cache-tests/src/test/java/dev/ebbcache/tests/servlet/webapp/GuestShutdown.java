package dev.ebbcache.tests.servlet.webapp;

import jakarta.servlet.ServletContextEvent;
import jakarta.servlet.ServletContextListener;

/** For an application on the container's Ebb, whose shared drainer others still need. */
public final class GuestShutdown implements ServletContextListener {
  @Override
  public void contextDestroyed(ServletContextEvent event) {
    Components.RESOURCES.close();
    Components.CLEANER.close();
  }
}
