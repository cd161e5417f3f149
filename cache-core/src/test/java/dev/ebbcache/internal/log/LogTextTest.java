package dev.ebbcache.internal.log;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class LogTextTest {
  @Test
  void lineBreaksQuotesAndInvisibleCharactersAreEscapedButScriptsAreKept() {
    String text = "a\"\\\r\n" + (char) 0x1b + (char) 0x202e + "名前";
    assertThat(LogText.quote(text)).isEqualTo("\"a\\\"\\\\\\r\\n\\u001b\\u202e名前\"");
  }

  @Test
  void longTextIsCutBetweenCodePoints() {
    assertThat(LogText.quote("😀".repeat(500))).isEqualTo("\"" + "😀".repeat(200) + "...\"");
  }

  @Test
  void aThrowingToStringGivesTheClassName() {
    Object broken =
        new Object() {
          @Override
          public String toString() {
            throw new IllegalStateException();
          }
        };
    assertThat(LogText.quote(broken)).contains(broken.getClass().getName());
  }
}
