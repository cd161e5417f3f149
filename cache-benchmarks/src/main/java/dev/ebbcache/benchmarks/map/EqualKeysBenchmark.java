package dev.ebbcache.benchmarks.map;

import org.openjdk.jmh.annotations.Param;

/** Keys asked for by an equal instance, which Guava, Caffeine and weak-lock-free cannot do. */
public class EqualKeysBenchmark extends LiveKeys {
  @Param({"ebb", "weakHashMap", "limitStrongMap"})
  public String impl;

  @Override
  Store newStore() {
    return Store.forEqualKeys(impl);
  }

  @Override
  Object newKey(int number) {
    return Id.numbered(number);
  }

  @Override
  Object lookUpKey(Object storedKey) {
    return ((Id) storedKey).copy();
  }
}
