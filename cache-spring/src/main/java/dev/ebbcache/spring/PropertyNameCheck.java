package dev.ebbcache.spring;

import static org.springframework.core.env.StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;
import static org.springframework.core.env.StandardEnvironment.SYSTEM_PROPERTIES_PROPERTY_SOURCE_NAME;

import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName.Form;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.InvalidConfigurationPropertyValueException;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.core.env.Environment;
import org.springframework.core.env.PropertySource;

/**
 * Fails the start-up on an {@code ebb.*} property that Ebb does not know. Boot's own {@code
 * ignoreUnknownFields = false} would pass over environment variables and system properties, which
 * is where production settings are made.
 */
final class PropertyNameCheck implements InitializingBean {
  private static final ConfigurationPropertyName EBB = ConfigurationPropertyName.of("ebb");
  private static final ConfigurationPropertyName DEFAULTS = EBB.append("defaults");
  private static final ConfigurationPropertyName CACHES = EBB.append("caches");

  private static final List<String> OPTIONS =
      Arrays.stream(CacheOptions.class.getRecordComponents())
          .map(component -> DataObjectPropertyName.toDashedForm(component.getName()))
          .toList();

  /** Others write here too: Kubernetes sets EBB_PORT if a service happens to be called ebb. */
  private static final Set<String> SHARED_SOURCES =
      Set.of(SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME, SYSTEM_PROPERTIES_PROPERTY_SOURCE_NAME);

  private final Environment environment;

  PropertyNameCheck(Environment environment) {
    this.environment = environment;
  }

  @Override
  public void afterPropertiesSet() {
    for (ConfigurationPropertySource source : ConfigurationPropertySources.get(environment)) {
      if (source instanceof IterableConfigurationPropertySource names) {
        names.stream()
            .filter(name -> EBB.isAncestorOf(name) && isMeantForEbb(name, source))
            .filter(name -> !isKnown(name, source))
            .forEach(name -> refuse(name, source));
      }
    }
  }

  private static boolean isMeantForEbb(
      ConfigurationPropertyName name, ConfigurationPropertySource source) {
    boolean shared =
        source.getUnderlyingSource() instanceof PropertySource<?> underlying
            && SHARED_SOURCES.contains(underlying.getName());
    return !shared
        || DEFAULTS.isAncestorOf(name)
        || CACHES.isAncestorOf(name)
        || OPTIONS.stream().anyMatch(option -> letters(name, 1).endsWith(letters(option)));
  }

  /** Asks the source too, as only it knows whether MAXIMUM_SIZE is a way to write maximum-size. */
  private static boolean isKnown(
      ConfigurationPropertyName name, ConfigurationPropertySource source) {
    if (!DEFAULTS.isAncestorOf(name) && !CACHES.isAncestorOf(name)) {
      return false;
    }
    int groupLength = DEFAULTS.isAncestorOf(name) ? 2 : 3;
    return OPTIONS.stream()
        .filter(option -> letters(name, groupLength).equals(letters(option)))
        .map(option -> name.chop(groupLength).append(option))
        .anyMatch(canonical -> source.getConfigurationProperty(canonical) != null);
  }

  private static void refuse(ConfigurationPropertyName name, ConfigurationPropertySource source) {
    ConfigurationProperty property = source.getConfigurationProperty(name);
    // YAML turns a heading with nothing under it into an empty value.
    if (property != null && !"".equals(property.getValue())) {
      throw new InvalidConfigurationPropertyValueException(
          name.toString(),
          property.getValue(),
          "Ebb has no such property. Under ebb.defaults and ebb.caches.<name> it knows "
              + String.join(", ", OPTIONS)
              + ". A cache name with a dot goes in brackets: ebb.caches[a.b]");
    }
  }

  private static String letters(ConfigurationPropertyName name, int fromElement) {
    StringBuilder letters = new StringBuilder();
    for (int i = fromElement; i < name.getNumberOfElements(); i++) {
      letters.append(name.getElement(i, Form.UNIFORM));
    }
    return letters.toString();
  }

  private static String letters(String option) {
    return option.replace("-", "");
  }
}
