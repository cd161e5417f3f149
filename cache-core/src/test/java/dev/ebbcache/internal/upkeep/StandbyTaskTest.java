package dev.ebbcache.internal.upkeep;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ebbcache.internal.drain.Lane;
import java.lang.reflect.Proxy;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class StandbyTaskTest {
  /** Or an idle cache would never again expire an entry. */
  @Test
  void aRequestThatRanOutOfStackSilencesNoTimer() {
    Lane overflowing =
        (Lane)
            Proxy.newProxyInstance(
                Lane.class.getClassLoader(),
                new Class<?>[] {Lane.class},
                (proxy, method, arguments) -> {
                  throw new StackOverflowError("simulated");
                });
    AtomicInteger runs = new AtomicInteger();
    var task = new StandbyTask<>(overflowing, runs, AtomicInteger::incrementAndGet);
    assertThatThrownBy(task::request).isInstanceOf(StackOverflowError.class);

    task.trigger.run();

    assertThat(runs).hasValue(1);
  }
}
