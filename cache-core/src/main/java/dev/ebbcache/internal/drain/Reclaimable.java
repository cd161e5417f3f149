package dev.ebbcache.internal.drain;

/** A reference, registered with {@link Lane#queue}, that knows how to leave its component. */
public interface Reclaimable {

  /**
   * Takes this cleared reference out of its component. It runs on the reader or on any writer that
   * helps, so it must be short and run no user code, not even {@code hashCode} or {@code equals}.
   * It must be idempotent: it is called again if it throws {@link OutOfMemoryError}.
   */
  void unlink();
}
