package dev.ebbcache.cleanup;

import dev.ebbcache.internal.cleanup.Registry;
import dev.ebbcache.internal.drain.Lane;

/** Closes a cleaner's registry when the JVM shuts down. */
final class ExitHook {
  private final Thread thread;

  ExitHook(Registry registry, Lane lane) {
    Runnable close =
        () -> {
          try {
            registry.close();
          } catch (Throwable failure) {
            lane.reportFailure("A cleanup action at exit", failure);
          }
        };
    thread = new Thread(null, close, "ebb-exit", 0, /* inheritThreadLocals= */ false);
    thread.setContextClassLoader(null);
    Runtime.getRuntime().addShutdownHook(thread);
  }

  void cancel() {
    try {
      Runtime.getRuntime().removeShutdownHook(thread);
    } catch (IllegalStateException ignored) {
      // The JVM is shutting down already, and a second close does no harm.
    }
  }
}
