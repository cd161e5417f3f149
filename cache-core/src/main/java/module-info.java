import org.jspecify.annotations.NullMarked;

/** Weak maps, soft caches and resource cleanup, drained in the background. */
@NullMarked
@SuppressWarnings("module") // The modules that it exports to are compiled later.
module dev.ebbcache {
  requires com.github.benmanes.caffeine;
  requires org.slf4j;
  requires static transitive org.jspecify;
  requires static jdk.management;

  exports dev.ebbcache;
  exports dev.ebbcache.cache;
  exports dev.ebbcache.cleanup;
  exports dev.ebbcache.drain;
  exports dev.ebbcache.map;
  exports dev.ebbcache.heap;
  exports dev.ebbcache.internal.log to
      dev.ebbcache.metrics,
      dev.ebbcache.redis,
      dev.ebbcache.spring;
  exports dev.ebbcache.internal.option to
      dev.ebbcache.redis,
      dev.ebbcache.spring;
}
