/** Holds the hottest values of a soft cache strongly, within a cap in bytes. */
@NullMarked
package dev.ebbcache.internal.protect;

import org.jspecify.annotations.NullMarked;
