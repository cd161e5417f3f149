package dev.ebbcache.map;

import dev.ebbcache.RemovalListener;
import dev.ebbcache.drain.Drainer;

/** The maps that share one contract. */
enum MapKind {
  IDENTITY_KEYS,
  EQUAL_KEYS,
  WEAK_VALUES;

  <K, V> AbstractWeakMap<K, V> build() {
    return build(Drainer.shared());
  }

  <K, V> AbstractWeakMap<K, V> build(Drainer drainer) {
    return switch (this) {
      case IDENTITY_KEYS -> WeakKeyMap.identityKeys().drainer(drainer).build();
      case EQUAL_KEYS -> WeakKeyMap.equalKeys().drainer(drainer).build();
      case WEAK_VALUES -> WeakValueMap.builder().drainer(drainer).build();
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
