/** Micrometer meters for Ebb's components. */
// Micrometer has a stable automatic module name, but no descriptor.
@SuppressWarnings({"requires-automatic", "requires-transitive-automatic"})
module dev.ebbcache.metrics {
  requires transitive dev.ebbcache;
  requires transitive micrometer.core;
  requires static transitive org.jspecify;
  requires com.github.benmanes.caffeine;
  requires org.slf4j;

  exports dev.ebbcache.metrics;
}
