/** Caches: of values that the JVM may take back, and of resources that must be closed. */
@NullMarked
package dev.ebbcache.cache;

import org.jspecify.annotations.NullMarked;
