package dev.ebbcache.map;

import dev.ebbcache.RemovalListener;
import dev.ebbcache.drain.Drainer;

/** The maps that share one contract. */
enum MapKind {
  IDENTITY_KEYS,
  EQUAL_KEYS,
  WEAK_VALUES;

  <K, V> AbstractWeakMap<K, V> build() {
    return switch (this) {
      case IDENTITY_KEYS -> WeakKeyMap.identityKeys().build();
      case EQUAL_KEYS -> WeakKeyMap.equalKeys().build();
      case WEAK_VALUES -> WeakValueMap.builder().build();
    };
  }

  <K, V> AbstractWeakMap<K, V> build(Drainer drainer, RemovalListener<K, V> listener) {
    return switch (this) {
      case IDENTITY_KEYS ->
          WeakKeyMap.identityKeys().drainer(drainer).removalListener(listener).build();
      case EQUAL_KEYS -> WeakKeyMap.equalKeys().drainer(drainer).removalListener(listener).build();
      case WEAK_VALUES -> WeakValueMap.builder().drainer(drainer).removalListener(listener).build();
    };
  }
}
