package dev.ebbcache.tests.cleanup;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.ebbcache.cleanup.BudgetExceededException;
import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.testing.Waiting;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.OnEveryJvm;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Small owners of large direct buffers, which give the collector no reason to run. */
class DirectBufferTest {
  private static final int BUFFER_BYTES = 1 << 20;
  private static final long LIMIT = 32L * BUFFER_BYTES;

  @OnEveryJvm
  void abandonedBuffersStayWithinTheLimit(Jvm jvm) {
    jvm.scenario(Abandon.class).quickCompiler().heap("256m").run();
  }

  @Test
  void withoutExplicitCollectionsTheFailureIsPromptAndClear() {
    Jvm.current()
        .scenario(Refused.class)
        .quickCompiler()
        .heap("256m")
        .flags("-XX:+DisableExplicitGC")
        .run();
  }

  static final class Abandon {
    public static void main(String[] args) throws Exception {
      Buffers buffers = new Buffers(ResourceCleaner.builder().budgetTimeout(PATIENCE));
      for (int i = 0; i < 256; i++) {
        buffers.allocateFor(new Object());
        assertThat(buffers.bytesByTheJvm()).isBetween(0L, LIMIT);
      }

      Waiting.collectOftenUntil(() -> buffers.cleaner.stats().outstandingBytes() == 0);
      assertThat(buffers.bytesByTheJvm()).isZero();
    }
  }

  static final class Refused {
    private static final List<Object> OWNERS =
        Stream.generate(Object::new).limit(LIMIT / BUFFER_BYTES).toList();

    public static void main(String[] args) throws Exception {
      Buffers buffers = new Buffers(ResourceCleaner.builder());
      OWNERS.forEach(buffers::allocateFor);

      assertThatExceptionOfType(BudgetExceededException.class)
          .isThrownBy(() -> buffers.allocateFor(new Object()))
          .withMessageContainingAll(
              "cannot register " + BUFFER_BYTES + " bytes",
              LIMIT + " of its maximumBytes of " + LIMIT,
              "within 1000 ms",
              "-XX:+DisableExplicitGC");
      assertThat(buffers.bytesByTheJvm()).as("the refused buffer is freed").isEqualTo(LIMIT);
    }
  }

  private static final class Buffers {
    final ResourceCleaner cleaner;
    private final Object unsafe;
    private final Method invokeCleaner;
    private final BufferPoolMXBean pool =
        ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
            .filter(bean -> bean.getName().equals("direct"))
            .findFirst()
            .orElseThrow();
    private final long bytesAtStart;

    Buffers(ResourceCleaner.Builder builder) throws ReflectiveOperationException {
      cleaner = builder.maximumBytes(LIMIT).reportLeaks(false).build();
      // Java 17 has no other way to free a direct buffer at once.
      Field field = Class.forName("sun.misc.Unsafe").getDeclaredField("theUnsafe");
      field.setAccessible(true);
      unsafe = field.get(null);
      invokeCleaner = unsafe.getClass().getMethod("invokeCleaner", ByteBuffer.class);
      bytesAtStart = pool.getTotalCapacity();
    }

    void allocateFor(Object owner) {
      ByteBuffer buffer = ByteBuffer.allocateDirect(BUFFER_BYTES);
      cleaner.register(owner, BUFFER_BYTES, () -> free(buffer));
    }

    private void free(ByteBuffer buffer) {
      try {
        invokeCleaner.invoke(unsafe, buffer);
      } catch (ReflectiveOperationException e) {
        throw new LinkageError("Could not free a buffer", e);
      }
    }

    long bytesByTheJvm() {
      return pool.getTotalCapacity() - bytesAtStart;
    }
  }
}
