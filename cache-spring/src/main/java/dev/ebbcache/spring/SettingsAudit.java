package dev.ebbcache.spring;

import dev.ebbcache.internal.log.LogText;
import dev.ebbcache.spring.Setting.Scope;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.CacheManager;

/** Warns of {@code ebb.*} properties that reach no cache, or more caches than one. */
final class SettingsAudit implements SmartInitializingSingleton {
  private static final Logger log = LoggerFactory.getLogger(SettingsAudit.class);

  private final Settings settings;
  private final ConfigurableListableBeanFactory beans;
  private final List<List<String>> namesOfEachManager = new CopyOnWriteArrayList<>();
  private final Map<CacheSelector, String> firstSelected = new ConcurrentHashMap<>();
  private final Set<CacheSelector> ambiguous = ConcurrentHashMap.newKeySet();
  private volatile boolean budgetBuilt;

  SettingsAudit(Settings settings, ConfigurableListableBeanFactory beans) {
    this.settings = settings;
    this.beans = beans;
  }

  void budgetBuilt() {
    budgetBuilt = true;
  }

  void managerBuilt(List<String> cacheNames) {
    namesOfEachManager.add(cacheNames);
  }

  void cacheCreated(String name, List<Setting> applied) {
    for (Setting setting : applied) {
      CacheSelector selector = setting.selector();
      if (selector == null) {
        continue;
      }
      String first = firstSelected.computeIfAbsent(selector, unused -> name);
      if (!first.equals(name) && ambiguous.add(selector)) {
        log.warn(
            "{} applies to both the caches {} and {}, whose names differ only in case or"
                + " punctuation. To mean one, write its exact name in brackets: ebb.caches[name]",
            setting,
            LogText.quote(first),
            LogText.quote(name));
      }
    }
  }

  @Override
  public void afterSingletonsInstantiated() {
    if (!budgetBuilt) {
      warn(
          settings.ofBudget(),
          "the application has a bean named " + EbbAutoConfiguration.BUDGET,
          "Set the options on that bean's builder");
    }
    List<String> managers = List.of(beans.getBeanNamesForType(CacheManager.class, true, false));
    if (managers.stream().anyMatch(this::mayYetBecomeEbbs)) {
      return;
    }
    if (namesOfEachManager.isEmpty()) {
      warn(
          settings.all().stream().filter(s -> s.scope() != Scope.BUDGET || budgetIsIdle()).toList(),
          "no CacheManager was built from them; those in use are "
              + managers.stream().map(this::describe).toList(),
          "Remove spring.cache.type and the application's own CacheManager or cacheResolver, or"
              + " build a manager from an injected EbbCacheManager.Builder");
    } else if (namesOfEachManager.stream().noneMatch(List::isEmpty)) {
      List<String> names = namesOfEachManager.stream().flatMap(List::stream).toList();
      warn(
          settings.all().stream()
              .filter(s -> s.selector() != null && names.stream().noneMatch(s::appliesTo))
              .toList(),
          "the only caches allowed are " + names.stream().map(LogText::quote).toList(),
          "Correct the name, or add it to spring.cache.cache-names");
    }
  }

  /** A lazy bean is not created for the sake of a warning. */
  private boolean mayYetBecomeEbbs(String manager) {
    Class<?> type = beans.getType(manager, false);
    return !beans.containsSingleton(manager)
        && (type == null || type.isAssignableFrom(EbbCacheManager.class));
  }

  /** The budget serves caches that are built by hand too, if it is injected. */
  private boolean budgetIsIdle() {
    return budgetBuilt && beans.getDependentBeans(EbbAutoConfiguration.BUDGET).length == 0;
  }

  private String describe(String manager) {
    Class<?> type = beans.getType(manager, false);
    return type == null ? manager : manager + " (" + type.getSimpleName() + ")";
  }

  private static void warn(List<Setting> unused, String cause, String remedy) {
    if (!unused.isEmpty()) {
      log.warn("The properties {} have no effect, because {}. {}.", unused, cause, remedy);
    }
  }
}
