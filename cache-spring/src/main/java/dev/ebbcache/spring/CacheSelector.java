package dev.ebbcache.spring;

import java.util.Locale;

/**
 * The part of a property's name that says which cache it is for.
 *
 * @param text the cache's name as it was written
 * @param bracketed whether it stood in brackets, where case and punctuation count, as in Boot
 */
record CacheSelector(String text, boolean bracketed) {

  boolean spellsExactly(String cacheName) {
    return Spelling.composed(text).equals(Spelling.composed(cacheName));
  }

  boolean selects(String cacheName) {
    if (spellsExactly(cacheName)) {
      return true;
    }
    String letters = Spelling.letters(cacheName);
    // Boot, too, takes [userprofiles] for a spelling of userProfiles.
    return bracketed
        ? text.equals(letters.toLowerCase(Locale.ROOT))
        : !letters.isEmpty() && Spelling.letters(text).equals(letters);
  }
}
