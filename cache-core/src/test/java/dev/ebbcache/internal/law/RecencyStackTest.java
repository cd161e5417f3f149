package dev.ebbcache.internal.law;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class RecencyStackTest {
  @Test
  void depthsAreThoseOfAListThroughCompactions() {
    Random random = new Random(1);
    RecencyStack stack = new RecencyStack();
    List<Integer> model = new ArrayList<>();
    int level = 0;
    for (int i = 0; i < 30_000; i++) {
      if (stack.isFull()) {
        int lowest = i > 20_000 ? ++level : level;
        stack.compact(lowest);
        model.removeIf(hash -> Demand.level(hash) < lowest);
        model.subList(Math.min(model.size(), RecencyStack.KEPT), model.size()).clear();
      }
      Integer hash = random.nextInt(1 + random.nextInt(8_000)) - 100;
      assertThat(stack.use(hash)).isEqualTo(model.indexOf(hash));
      model.remove(hash);
      model.add(0, hash);
    }
    assertThat(level).isPositive();
  }
}
