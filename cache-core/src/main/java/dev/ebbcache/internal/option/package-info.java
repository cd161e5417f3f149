/** Checks of builder options, so that all builders word their errors alike, and spec strings. */
@NullMarked
package dev.ebbcache.internal.option;

import org.jspecify.annotations.NullMarked;
