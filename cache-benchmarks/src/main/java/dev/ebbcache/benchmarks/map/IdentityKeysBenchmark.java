package dev.ebbcache.benchmarks.map;

import org.openjdk.jmh.annotations.Param;

/** Keys that are plain objects, asked for by the very instance. */
public class IdentityKeysBenchmark extends LiveKeys {
  @Param({"ebb", "weakHashMap", "guava", "caffeine", "weakLockFree", "limitStrongMap"})
  public String impl;

  @Override
  Store newStore() {
    return Store.forIdentityKeys(impl);
  }

  @Override
  Object newKey(int number) {
    return new Object();
  }

  @Override
  Object lookUpKey(Object storedKey) {
    return storedKey;
  }
}
