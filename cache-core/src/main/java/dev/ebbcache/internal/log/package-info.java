/** Keeps log lines few, safe on a full heap, and users' text in them harmless. */
@NullMarked
package dev.ebbcache.internal.log;

import org.jspecify.annotations.NullMarked;
