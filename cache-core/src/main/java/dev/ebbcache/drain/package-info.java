/** The background threads that take cleared references out of Ebb's components. */
@NullMarked
package dev.ebbcache.drain;

import org.jspecify.annotations.NullMarked;
