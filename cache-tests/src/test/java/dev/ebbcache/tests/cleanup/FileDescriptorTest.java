package dev.ebbcache.tests.cleanup;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.UnixOperatingSystemMXBean;
import dev.ebbcache.cache.ResourceCache;
import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.testing.Waiting;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.OnEveryJvm;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@DisabledOnOs(value = OS.WINDOWS, disabledReason = "The JVM counts descriptors only on Unix")
class FileDescriptorTest {
  @OnEveryJvm
  void openDescriptorsReturnToTheirStartingCount(Jvm jvm, @TempDir Path directory)
      throws IOException {
    Path file = Files.createFile(directory.resolve("data"));
    jvm.scenario(OpenFiles.class).quickCompiler().heap("64m").args(file.toString()).run();
  }

  static final class OpenFiles {
    /** Held for good, or the JDK would close a lost channel by itself. */
    private static final List<FileChannel> CHANNELS = new ArrayList<>();

    private static final List<Object> HELD = new ArrayList<>();

    public static void main(String[] args) throws IOException {
      Path file = Path.of(args[0]);
      // The first use of each loads classes and libraries, which opens files too.
      openAndLetGo(file, 1);
      Waiting.collectOftenUntil(() -> CHANNELS.stream().noneMatch(FileChannel::isOpen));
      long atStart = descriptors();

      openAndLetGo(file, 100);

      Waiting.collectOftenUntil(() -> CHANNELS.stream().noneMatch(FileChannel::isOpen));
      Waiting.collectOftenUntil(() -> descriptors() <= atStart);
      assertThat(CHANNELS).hasSize(505);
    }

    private static void openAndLetGo(Path file, int count) throws IOException {
      ResourceCleaner cleaner = ResourceCleaner.builder().build();
      ResourceCache<Integer, FileChannel> cache =
          ResourceCache.builder().maximumSize(8).build(key -> open(file));
      long before = descriptors();
      for (int i = 0; i < count; i++) {
        Object owner = new Object();
        FileChannel channel = open(file);
        cleaner.register(owner, () -> close(channel));
        HELD.addAll(
            List.of(owner, cleaner.guard(open(file), OpenFiles::close), cache.acquire(2 * i)));
        cleaner.guard(open(file), OpenFiles::close).close();
        cache.acquire(2 * i + 1).close();
      }
      assertThat(descriptors() - before).as("the count sees them").isGreaterThan(2L * count);
      HELD.clear();
    }

    private static FileChannel open(Path file) throws IOException {
      FileChannel channel = FileChannel.open(file);
      CHANNELS.add(channel);
      return channel;
    }

    private static void close(FileChannel channel) {
      try {
        channel.close();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    private static long descriptors() {
      return ((UnixOperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean())
          .getOpenFileDescriptorCount();
    }
  }
}
