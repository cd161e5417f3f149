package dev.ebbcache;

import java.util.Optional;

/**
 * Something built by one of Ebb's builders: a map, a cache, a cleaner, a drainer or a heap budget.
 * Applications do not implement this interface.
 */
public interface Component {

  /**
   * Returns the name given to the builder. It appears in log lines, and only named components get
   * meters.
   *
   * @return the name, or empty if none was given
   */
  Optional<String> name();
}
