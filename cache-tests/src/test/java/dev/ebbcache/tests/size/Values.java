package dev.ebbcache.tests.size;

import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import tools.jackson.databind.json.JsonMapper;

/** The sorts of value that sizing is checked on. Each maps a key to a new value. */
final class Values {
  private Values() {}

  private record Address(String street, int number) {}

  private record Customer(
      UUID id,
      String name,
      Address address,
      LocalDate born,
      Instant seen,
      BigDecimal balance,
      Optional<String> note,
      TimeUnit unit) {}

  private record Category(String name, Object totals) {}

  private record Product(List<Part> parts, Category category, Object catalogue) {}

  private record Part(Product owner, String name) {}

  static Map<String, IntFunction<Object>> sorts() {
    Map<String, IntFunction<Object>> sorts = new LinkedHashMap<>();
    sorts.put("boxes", key -> 1_000L + key);
    sorts.put("strings", key -> (key % 3 == 0 ? "\u20ac" : "e") + "x".repeat(key % 200));
    sorts.put("arrays", key -> key % 2 == 0 ? new long[key % 300] : new int[3][key % 50]);
    sorts.put("records", Values::customer);
    sorts.put("lists", key -> list(key, words(key)));
    sorts.put("sets", key -> key % 2 == 0 ? new HashSet<>(words(key)) : Set.copyOf(words(key)));
    sorts.put("maps", Values::map);
    JsonMapper json = new JsonMapper();
    sorts.put("Jackson trees", key -> json.readTree(document(key)));
    sorts.put("shared parts", products());
    return sorts;
  }

  private static Customer customer(int key) {
    return new Customer(
        new UUID(key, key),
        "Customer " + key,
        new Address("Street " + key, key),
        LocalDate.ofEpochDay(key),
        Instant.ofEpochSecond(key),
        BigDecimal.valueOf(key, 2),
        key % 2 == 0 ? Optional.empty() : Optional.of("Note " + key),
        TimeUnit.DAYS);
  }

  private static List<String> words(int key) {
    return IntStream.range(0, key % 20).mapToObj(i -> "word " + i).toList();
  }

  @SuppressWarnings("JdkObsolete") // users' values may be of any class
  private static List<String> list(int key, List<String> words) {
    return switch (key % 3) {
      case 0 -> new ArrayList<>(words);
      case 1 -> new LinkedList<>(words);
      default -> List.copyOf(words);
    };
  }

  private static Map<String, Long> map(int key) {
    Map<String, Long> map = new HashMap<>();
    words(key).forEach(word -> map.put(word, 1_000L + key));
    return switch (key / 20 % 4) {
      case 0 -> map;
      case 1 -> new LinkedHashMap<>(map);
      case 2 -> new TreeMap<>(map);
      default -> Map.copyOf(map);
    };
  }

  private static String document(int key) {
    String lines =
        IntStream.range(0, key % 6)
            .mapToObj(i -> "{\"item\":\"item " + i + "\",\"count\":" + i + ",\"price\":1.5}")
            .collect(Collectors.joining(","));
    return "{\"id\":" + key + ",\"paid\":true,\"note\":null,\"lines\":[" + lines + "]}";
  }

  /** All point to one catalogue, each forty to one category, and their parts back to them. */
  private static IntFunction<Object> products() {
    Object catalogue = words(19);
    Map<Integer, Category> categories = new HashMap<>();
    return key -> {
      Category category =
          categories.computeIfAbsent(key / 40, id -> new Category("No. " + id, new long[500]));
      Product product = new Product(new ArrayList<>(), category, catalogue);
      words(key % 8).forEach(name -> product.parts().add(new Part(product, name)));
      return product;
    };
  }
}
