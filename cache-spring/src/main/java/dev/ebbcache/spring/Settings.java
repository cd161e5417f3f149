package dev.ebbcache.spring;

import static java.util.Comparator.comparing;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.spring.Setting.Scope;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The {@code ebb.*} properties of a context, and which of them wins where several meet. */
final class Settings {
  private static final Logger log = LoggerFactory.getLogger(Settings.class);

  /** A cache counts either entries or bytes, so each of these overrides the other. */
  private static final Map<String, String> RIVALS =
      Map.of("maximum-size", "maximum-bytes", "maximum-bytes", "maximum-size");

  private final List<Setting> settings;

  /** Tries the values on a builder, so that a bad one fails now and not at a cache's first use. */
  Settings(List<Setting> read) {
    settings = read.stream().filter(s -> read.stream().noneMatch(t -> hides(t, s))).toList();
    for (int i = 0; i < settings.size(); i++) {
      Setting setting = settings.get(i);
      if (setting.hasValue() && setting.scope() == Scope.BUDGET) {
        setting.applyTo(HeapBudget.builder());
      } else if (setting.hasValue()) {
        setting.applyTo(SoftCache.builder());
      }
      settings.subList(0, i).forEach(earlier -> checkAgreement(earlier, setting));
    }
  }

  /** Returns the settings that no source of higher precedence hides. */
  List<Setting> all() {
    return settings;
  }

  List<Setting> ofBudget() {
    return settings.stream().filter(s -> s.scope() == Scope.BUDGET && s.hasValue()).toList();
  }

  /** Returns the settings to apply to a cache, at most one for each option. */
  List<Setting> ofCache(String name, List<Setting> fromCaffeine) {
    // The narrowest scope, then the source of highest precedence, then the exact spelling.
    Comparator<Setting> strongestFirst =
        comparing(Setting::scope)
            .reversed()
            .thenComparingInt(Setting::rank)
            .thenComparing(s -> s.selector() != null && !s.selector().spellsExactly(name))
            .thenComparing(s -> s.selector() != null && !s.selector().bracketed());
    Map<String, Setting> winners = new LinkedHashMap<>();
    Stream.concat(settings.stream(), fromCaffeine.stream())
        .filter(s -> s.appliesTo(name) && (s.hasValue() || s.isNone()))
        .sorted(strongestFirst)
        .forEachOrdered(
            setting -> {
              Setting rival = winners.get(RIVALS.get(setting.option()));
              if (rival == null || rival.isNone()) {
                winners.putIfAbsent(setting.option(), setting);
              }
            });
    return winners.values().stream().filter(Setting::hasValue).toList();
  }

  private static boolean hides(Setting setting, Setting other) {
    return setting.rank() < other.rank()
        && setting.option().equals(other.option())
        && setting.covers(other);
  }

  private static void checkAgreement(Setting first, Setting second) {
    if (first.rank() != second.rank() || !first.covers(second) || !second.covers(first)) {
      return;
    }
    if (second.option().equals(RIVALS.get(first.option()))
        && first.hasValue()
        && second.hasValue()) {
      throw second.refusal(
          "A cache counts either entries or bytes, and " + first + " is set too. Remove one.");
    }
    if (second.option().equals(first.option())
        && !second.value().toString().equals(first.value().toString())) {
      log.warn(
          "{} and {} spell the same property and disagree. The first wins, unless a cache is named"
              + " exactly as in the second. Remove one; if they mean two caches, put each name in"
              + " brackets: ebb.caches[name]",
          first,
          second);
    }
  }
}
