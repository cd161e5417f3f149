/** Checks of builder options, so that all builders word their errors alike. */
@NullMarked
package dev.ebbcache.internal.option;

import org.jspecify.annotations.NullMarked;
