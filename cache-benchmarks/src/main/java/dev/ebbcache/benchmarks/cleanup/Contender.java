package dev.ebbcache.benchmarks.cleanup;

import dev.ebbcache.cleanup.ResourceCleaner;
import java.lang.ref.Cleaner;

/** The cleaners that are compared. */
public enum Contender {
  EBB,
  JDK;

  /** What the two have in common. */
  interface Registrar {
    Cleaner.Cleanable register(Object owner, Runnable action);
  }

  Registrar create() {
    return switch (this) {
      case EBB -> ResourceCleaner.builder().build()::register;
      case JDK -> Cleaner.create()::register;
    };
  }
}
