import org.jspecify.annotations.NullMarked;

/** A soft cache in front of Redis. */
@NullMarked
// Lettuce and Micrometer have stable automatic module names, but no descriptors.
@SuppressWarnings({"requires-automatic", "requires-transitive-automatic"})
module dev.ebbcache.redis {
  requires transitive dev.ebbcache;
  requires transitive lettuce.core;
  requires static transitive org.jspecify;
  requires static micrometer.core;
  requires org.slf4j;

  // Lettuce needs these, and an automatic module cannot ask for them.
  requires io.netty.buffer;
  requires io.netty.common;
  requires io.netty.handler;
  requires io.netty.resolver.dns;
  requires io.netty.transport;
  requires org.reactivestreams;
  requires reactor.core;

  exports dev.ebbcache.redis;
}
