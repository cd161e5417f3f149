package dev.ebbcache.tests.soak;

import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.MemoryHog;
import java.time.Duration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
@Tag("soak")
class SoakTest {
  @Test
  void theBooksBalanceAfterSpikesInterruptsAndOutOfMemoryErrors() {
    long seconds = Long.parseLong(System.getProperty("ebb.soak.seconds", "12"));
    String output =
        Jvm.current()
            .scenario(Soak.class)
            .heap("96m")
            .flags(MemoryHog.KEEP_FINALLY_BLOCKS)
            .args(Long.toString(seconds))
            .deadline(Duration.ofSeconds(2 * seconds).plusMinutes(3))
            .run();
    output.lines().filter(line -> line.startsWith("soak: ")).forEach(System.out::println);
  }
}
