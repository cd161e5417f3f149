/**
 * What components see of their drainer: one narrow interface for each kind of client. A single
 * class implements them all, so that the JIT inlines every call.
 */
@NullMarked
package dev.ebbcache.internal.drain;

import org.jspecify.annotations.NullMarked;
