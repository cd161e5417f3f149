package dev.ebbcache.tests.soak;

/** A key that has equal twins, which die at other times. */
record Key(int id) {}
