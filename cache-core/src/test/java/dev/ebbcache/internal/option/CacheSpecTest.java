package dev.ebbcache.internal.option;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;

import com.github.benmanes.caffeine.cache.Caffeine;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CacheSpecTest {
  @Test
  void readsEveryOption() {
    assertThat(
            CacheSpec.parse(
                "initialCapacity=1,maximumSize=2_000,expireAfterWrite=3d,expireAfterAccess=4H,"
                    + "refreshAfterWrite=5m,weakKeys,softValues,recordStats"))
        .isEqualTo(
            new CacheSpec(
                1,
                2000L,
                null,
                Duration.ofDays(3),
                Duration.ofHours(4),
                Duration.ofMinutes(5),
                true,
                false));
    assertThat(CacheSpec.parse("maximumWeight=7,weakValues"))
        .isEqualTo(new CacheSpec(null, null, 7L, null, null, null, false, true));
  }

  @Test
  void spacesAndEmptyOptionsAreHarmless() {
    assertThat(CacheSpec.parse(" maximumSize = 5 ,,\n weakKeys , "))
        .isEqualTo(CacheSpec.parse("maximumSize=5,weakKeys"));
    assertThat(CacheSpec.parse(""))
        .isEqualTo(new CacheSpec(null, null, null, null, null, null, false, false));
  }

  @ParameterizedTest
  @ValueSource(strings = {"0s", "+90S", "2M", "3h", "1D", "PT0.5S", "p1dt2h", "9999999999999d"})
  void aDurationMeansWhatItDoesInCaffeine(String duration) {
    String spec = "expireAfterWrite=" + duration;
    assertThat(CacheSpec.parse(spec).expireAfterWrite())
        .isEqualTo(
            Caffeine.from(spec)
                .build()
                .policy()
                .expireAfterWrite()
                .orElseThrow()
                .getExpiresAfter());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "maximumsize=5 | the options are",
        "=5 | the options are",
        "maximumSize | whole number",
        "maximumSize=-2 | whole number",
        "maximumSize=1.5 | whole number",
        "maximumSize=_1 | whole number",
        "maximumSize=9223372036854775808 | whole number",
        "initialCapacity=2147483648 | to 2147483647",
        "maximumSize=5;expireAfterWrite=5m | separated by commas",
        "maximumSize=1,maximumSize=1 | twice",
        "maximumSize=1,maximumWeight=1 | combined with maximumSize",
        "softValues,weakValues | combined with softValues",
        "recordStats=true | no value",
        "expireAfterWrite=500 | d, h, m or s",
        "expireAfterWrite=500ms | d, h, m or s",
        "expireAfterWrite=-1s | from 0",
        "expireAfterAccess=-PT1S | negative",
        "refreshAfterWrite=0s | positive"
      })
  void whatCaffeineRefusesIsRefusedAndNamed(String spec, String reason) {
    assertThatRuntimeException().isThrownBy(() -> Caffeine.from(spec));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> CacheSpec.parse(spec))
        .withMessageContainingAll(spec.substring(spec.indexOf(',') + 1), reason);
  }

  @Test
  void aCallerThatHearsOfProblemsGetsTheGoodOptions() {
    List<String> problems = new ArrayList<>();
    assertThat(CacheSpec.parse("size=\n1,expireAfterWrite=5m", problems::add))
        .isEqualTo(CacheSpec.parse("expireAfterWrite=5m"));
    assertThat(problems).singleElement().asString().contains("\"size=\\n1\"");
  }
}
