package dev.ebbcache.benchmarks.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TraceTest {
  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void readsWhatEditorsSaveAndGivesEachLapNewKeys(String charset) throws IOException {
    Path text = directory.resolve("keys.txt");
    Files.writeString(text, "\uFEFFé\r\n\r\n# a comment\r\n è\r\né ", Charset.forName(charset));

    assertThat(replay(text)).containsExactly(0, 1, 0, 3, 4, 3);
  }

  @Test
  void readsAGzippedTrace() throws IOException {
    Path text = directory.resolve("keys.gz");
    try (var out = new GZIPOutputStream(Files.newOutputStream(text))) {
      out.write("7\n7\n9\n".getBytes(UTF_8));
    }

    assertThat(replay(text)).containsExactly(0, 0, 1, 3, 3, 4);
  }

  @ParameterizedTest
  @CsvSource({
    "'/',holds no keys",
    "'a/a/a;1',line 3 has a comma",
    "'a/b\1c',line 2 is not text",
    "'10:01 a/10:02 a',no key comes twice"
  })
  void saysWhyAFileIsNoTrace(String lines, String reason) throws IOException {
    Path text = Files.writeString(directory.resolve("keys.txt"), lines.replace('/', '\n'));

    assertThatIllegalArgumentException()
        .isThrownBy(() -> replay(text))
        .withMessageContainingAll("keys.txt", reason);
  }

  private long[] replay(Path text) throws IOException {
    Path numbered = directory.resolve("numbered");
    Trace.number(text, numbered);
    return LongStream.generate(new Trace(numbered).keys(new AtomicLong())).limit(6).toArray();
  }
}
