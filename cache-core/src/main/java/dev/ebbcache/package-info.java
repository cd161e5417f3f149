/** The words that all of Ebb's components share. */
@NullMarked
package dev.ebbcache;

import org.jspecify.annotations.NullMarked;
