package dev.ebbcache.spring;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.internal.log.LogText;
import dev.ebbcache.spring.Setting.Scope;
import java.util.List;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gives each cache the context's heap budget, Caffeine's settings and the properties. */
record ContextPresets(
    HeapBudget budget, CaffeineSettings caffeine, Settings settings, SettingsAudit audit)
    implements Presets {
  private static final Logger log = LoggerFactory.getLogger(ContextPresets.class);

  @Override
  public SoftCache.Builder<Object, Object> builderFor(
      String name, Consumer<SoftCache.Builder<Object, Object>> customize) {
    List<Setting> all = settings.ofCache(name, caffeine.settings());
    audit.cacheCreated(name, all);
    try {
      return builder(all, customize);
    } catch (IllegalStateException conflict) {
      // Caffeine's settings yield to a customizer. A builder neither shows nor unsets its options,
      // so the only way to learn which ones conflict is to offer them to a customized builder.
      List<Setting> own = all.stream().filter(s -> s.scope() != Scope.CAFFEINE).toList();
      if (own.size() == all.size()) {
        throw conflict;
      }
      SoftCache.Builder<Object, Object> trial = builder(own, customize);
      return builder(
          all.stream().filter(s -> own.contains(s) || accepts(trial, s, name)).toList(), customize);
    }
  }

  @Override
  public void managerBuilt(List<String> cacheNames) {
    audit.managerBuilt(cacheNames);
  }

  private SoftCache.Builder<Object, Object> builder(
      List<Setting> chosen, Consumer<SoftCache.Builder<Object, Object>> customize) {
    SoftCache.Builder<Object, Object> builder = SoftCache.builder().heapBudget(budget);
    if (caffeine.weakKeys()) {
      builder.weakIdentityKeys();
    }
    chosen.forEach(setting -> setting.applyTo(builder));
    customize.accept(builder);
    return builder;
  }

  private static boolean accepts(
      SoftCache.Builder<Object, Object> trial, Setting setting, String name) {
    try {
      setting.applyTo(trial);
      return true;
    } catch (IllegalStateException conflict) {
      log.warn(
          "The cache {} does not get {}, because of an EbbCacheCustomizer: {}. If that is meant,"
              + " write {}",
          LogText.quote(name),
          setting,
          conflict.getMessage(),
          LogText.quote("ebb.caches[" + name + "]." + setting.option() + "=none"));
      return false;
    }
  }
}
