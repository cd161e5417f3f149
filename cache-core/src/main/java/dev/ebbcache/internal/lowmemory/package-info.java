/**
 * How Ebb lives through a full heap or a full stack; docs/low-memory.md states the promise. A
 * feature keeps its own invariants with {@code finally}, and leaves catching those errors to this
 * package.
 */
@NullMarked
package dev.ebbcache.internal.lowmemory;

import org.jspecify.annotations.NullMarked;
