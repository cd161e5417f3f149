/** The weak maps and the interner beside their peers: speed with JMH, footprint with JOL. */
@NullMarked
package dev.ebbcache.benchmarks.map;

import org.jspecify.annotations.NullMarked;
