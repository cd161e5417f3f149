package dev.ebbcache.map;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import dev.ebbcache.Component;
import dev.ebbcache.drain.Drainer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class BuildersTest {
  @Test
  void badOptionsFailAtOnceAndAreNamed() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> WeakKeyMap.equalKeys().name(" "))
        .withMessageContaining("name");
    assertThatNullPointerException()
        .isThrownBy(() -> WeakValueMap.builder().removalListener(null))
        .withMessageContaining("removalListener");
    assertThatNullPointerException()
        .isThrownBy(() -> WeakInterner.builder().drainer(null))
        .withMessageContaining("drainer");
  }

  @Test
  void aSetTakesNoOptionAboutValues() {
    assertThatIllegalStateException()
        .isThrownBy(() -> WeakKeyMap.equalKeys().removalListener((k, v, cause) -> {}).buildSet())
        .withMessageContainingAll("buildSet", "removalListener");
    assertThatIllegalStateException()
        .isThrownBy(() -> WeakKeyMap.equalKeys().detectSelfReferences().buildSet())
        .withMessageContainingAll("buildSet", "detectSelfReferences");
  }

  @Test
  void nothingIsBuiltOnAClosedDrainer() {
    Drainer closed = Drainer.builder().build();
    closed.close();

    assertThatIllegalStateException().isThrownBy(WeakKeyMap.equalKeys().drainer(closed)::build);
    assertThatIllegalStateException().isThrownBy(WeakKeyMap.equalKeys().drainer(closed)::buildSet);
    assertThatIllegalStateException().isThrownBy(WeakValueMap.builder().drainer(closed)::build);
    assertThatIllegalStateException().isThrownBy(WeakInterner.builder().drainer(closed)::build);
  }

  @Test
  void observersSeeEachNamedComponentOnce() {
    List<Component> seen = new ArrayList<>();
    try (Drainer drainer = Drainer.builder().build()) {
      var unused =
          drainer.observe(
              component -> {
                seen.add(component);
                return () -> {};
              });
      Component keys = WeakKeyMap.equalKeys().drainer(drainer).name("keys").build();
      Component values = WeakValueMap.builder().drainer(drainer).name("values").build();
      Component interner = WeakInterner.builder().drainer(drainer).name("interner").build();
      Set<String> set = WeakKeyMap.equalKeys().drainer(drainer).name("set").buildSet();
      Component unnamed = WeakKeyMap.equalKeys().drainer(drainer).build();
      set.add("element");

      assertThat(seen)
          .extracting(component -> component.name().orElseThrow())
          .containsExactly("keys", "values", "interner", "set");
      assertThat(seen.get(0) == keys && seen.get(1) == values && seen.get(2) == interner).isTrue();
      assertThat(((WeakKeyMap<?, ?>) seen.get(3)).stats().insertCount()).isOne();
      assertThat(unnamed.name()).isEmpty();
    }
  }

  @ParameterizedTest
  @EnumSource
  void nullsAreRefusedByName(MapKind kind) {
    Map<String, String> map = kind.build();

    assertThatNullPointerException().isThrownBy(() -> map.get(null)).withMessage("key");
    assertThatNullPointerException().isThrownBy(() -> map.put(null, "v")).withMessage("key");
    assertThatNullPointerException().isThrownBy(() -> map.put("k", null)).withMessage("value");
    assertThat(map).isEmpty();
  }
}
