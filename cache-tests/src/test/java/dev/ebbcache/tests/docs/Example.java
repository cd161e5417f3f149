package dev.ebbcache.tests.docs;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.commonmark.node.AbstractVisitor;
import org.commonmark.node.FencedCodeBlock;
import org.commonmark.node.HtmlBlock;
import org.commonmark.parser.IncludeSourceSpans;
import org.commonmark.parser.Parser;

/**
 * A Java block of a Markdown page.
 *
 * @param page the page's file name
 * @param line the line of the opening fence
 * @param code the block's text
 * @param comment the HTML block straight above it, or an empty string
 */
record Example(String page, int line, String code, String comment) {
  static List<Example> in(Path page) throws IOException {
    return in(page.getFileName().toString(), Files.readString(page));
  }

  static List<Example> in(String page, String markdown) {
    List<Example> examples = new ArrayList<>();
    Parser.builder()
        .includeSourceSpans(IncludeSourceSpans.BLOCKS)
        .build()
        .parse(markdown)
        .accept(
            new AbstractVisitor() {
              @Override
              public void visit(FencedCodeBlock block) {
                if (block.getInfo().matches("(?i)java\\b.*")) {
                  int line = block.getSourceSpans().get(0).getLineIndex() + 1;
                  String comment =
                      block.getPrevious() instanceof HtmlBlock html ? html.getLiteral() : "";
                  examples.add(new Example(page, line, block.getLiteral(), comment));
                }
              }
            });
    return examples;
  }

  /** Code that the example needs and the reader does not. */
  String given() {
    return directive("given").orElse("");
  }

  /** The tested file, relative to the checkout, that the example is an excerpt of. */
  Optional<String> source() {
    return directive("source");
  }

  /**
   * Whether the lines appear in the text in order, and adjacent unless {@code // ...} parts them.
   */
  boolean isExcerptOf(String text) {
    String rest = normalize(text);
    for (String part : normalize(code).split("(?<=\n)// \\.\\.\\.(?=\n)", -1)) {
      int start = rest.indexOf(part);
      if (start < 0) {
        return false;
      }
      rest = rest.substring(start + part.length() - 1);
    }
    return true;
  }

  private static String normalize(String text) {
    return "\n" + text.strip().replaceAll("\\s*\\n\\s*", "\n") + "\n";
  }

  private Optional<String> directive(String name) {
    Matcher matcher =
        Pattern.compile("<!--\\s*" + name + ":(.*?)-->", Pattern.DOTALL).matcher(comment);
    return matcher.find() ? Optional.of(matcher.group(1).strip()) : Optional.empty();
  }

  @Override
  public String toString() {
    return page + ":" + line;
  }
}
