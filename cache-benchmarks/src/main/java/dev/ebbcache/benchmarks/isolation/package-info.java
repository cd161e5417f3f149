/** What badly behaved components cost a well behaved one on the same drainer. */
@NullMarked
package dev.ebbcache.benchmarks.isolation;

import org.jspecify.annotations.NullMarked;
