package dev.ebbcache.metrics;

import dev.ebbcache.cache.ResourceCache;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.map.WeakInterner;
import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.map.WeakValueMap;
import java.io.StringReader;

/** All that an application builds on a drainer, with each option that adds a meter. */
enum ComponentType {
  WEAK_KEY_MAP,
  WEAK_SET,
  WEAK_VALUE_MAP,
  INTERNER,
  SOFT_CACHE,
  LOADING_CACHE,
  RESOURCE_CACHE,
  CLEANER;

  Object build(Drainer drainer, String name) {
    return switch (this) {
      case WEAK_KEY_MAP -> WeakKeyMap.identityKeys().name(name).drainer(drainer).build();
      case WEAK_SET -> WeakKeyMap.equalKeys().name(name).drainer(drainer).buildSet();
      case WEAK_VALUE_MAP -> WeakValueMap.builder().name(name).drainer(drainer).build();
      case INTERNER -> WeakInterner.builder().name(name).drainer(drainer).build();
      case SOFT_CACHE ->
          SoftCache.builder().name(name).drainer(drainer).weigher((key, value) -> 1).build();
      case LOADING_CACHE -> SoftCache.builder().name(name).drainer(drainer).build(key -> key);
      case RESOURCE_CACHE ->
          ResourceCache.builder()
              .name(name)
              .drainer(drainer)
              .maximumSize(1)
              .build((String key) -> new StringReader(key));
      case CLEANER -> ResourceCleaner.builder().name(name).drainer(drainer).maximumBytes(1).build();
    };
  }
}
