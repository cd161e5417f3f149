package dev.ebbcache.spring;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A property's name, or what is left of it, as a list of elements. */
final class PropertyName {
  private final List<Element> elements;

  /** In an environment variable an underscore stands for a dot or a dash; nobody can say which. */
  private final boolean variable;

  private PropertyName(List<Element> elements, boolean variable) {
    this.elements = elements;
    this.variable = variable;
  }

  static PropertyName parse(String written, boolean variable) {
    String name = Spelling.decoded(written);
    List<Element> elements = new ArrayList<>();
    int start = 0;
    int depth = 0;
    for (int i = 0; i < name.length(); i++) {
      char c = name.charAt(i);
      boolean separates = depth == 0 && (c == '.' || c == '[' || (variable && c == '_'));
      boolean closes = depth == 1 && c == ']';
      if (separates || closes) {
        elements.add(new Element(name.substring(start, i).strip(), closes));
        start = i + 1;
      }
      if (c == '[') {
        depth++;
      } else if (c == ']' && depth > 0) {
        depth--;
      }
    }
    elements.add(new Element(name.substring(start).strip(), false));
    elements.removeIf(element -> element.text().isEmpty());
    return new PropertyName(elements, variable);
  }

  /** Returns what follows the word, or null if this name does not start with it. */
  @Nullable PropertyName after(String word) {
    for (int length = 1; length <= longestWord(); length++) {
      if (part(0, length).spells(word)) {
        return part(length, elements.size());
      }
    }
    return null;
  }

  /** Returns what precedes the word, or null if this name does not end with it. */
  @Nullable PropertyName before(String word) {
    for (int length = 1; length <= longestWord(); length++) {
      if (part(elements.size() - length, elements.size()).spells(word)) {
        return part(0, elements.size() - length);
      }
    }
    return null;
  }

  /** Whether the letters end with those of the word, wherever the elements are divided. */
  boolean endsLike(String word) {
    return Spelling.letters(text()).endsWith(Spelling.letters(word));
  }

  boolean isEmpty() {
    return elements.isEmpty();
  }

  CacheSelector asSelector() {
    return new CacheSelector(text(), elements.size() == 1 && elements.get(0).bracketed());
  }

  @Override
  public String toString() {
    return variable ? text().toLowerCase(Locale.ROOT) : text();
  }

  private int longestWord() {
    return variable ? elements.size() : Math.min(1, elements.size());
  }

  private PropertyName part(int from, int to) {
    return new PropertyName(elements.subList(from, to), variable);
  }

  private boolean spells(String word) {
    return Spelling.letters(text()).equals(Spelling.letters(word));
  }

  private String text() {
    return elements.stream().map(Element::text).collect(joining("."));
  }

  private record Element(String text, boolean bracketed) {}
}
