package dev.ebbcache.internal.drain;

/** A component's count of its own references. */
public interface Census {

  /** About how many it holds now. It takes no lock and allocates nothing. */
  long referenceCount();
}
