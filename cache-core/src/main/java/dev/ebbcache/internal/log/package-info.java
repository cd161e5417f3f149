/** Keeps log lines few, and users' text in them harmless. */
@NullMarked
package dev.ebbcache.internal.log;

import org.jspecify.annotations.NullMarked;
